"""Our extension of the phenology model: a map of extinction risk from June temperature."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....ensembles.parameters import MAX_SEED, Replication
from ....ensembles.replicates import generator
from ....landscape.grid import Floats, Mask, Raster
from ....monitor import QUIET, Monitor
from ..parameters import DAYS, BreedingDates, LifeCycle, PhenologySettings
from ..simulate import simulate_phenology
from ..thermal import LIZARD_RESPONSE, MAP_ENVIRONMENT, MAP_TRAJECTORIES, RiskMapSettings, ThermalResponse
from .inputs import JuneLandscape
from .risk_surface import WIDEST_SD, DateGrid, dates_at, sampling_variance

COLDER, FITTED, WARMER = 1, 2, 3

_CURVE_POINTS = 1001
_NEGLIGIBLE_WEIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class PhenologyMap:
    maps: dict[str, Raster]
    numbers: dict[str, float]
    curve: dict[str, Floats]
    """Dates and interpolated risk, over the map's temperatures."""
    nodes: dict[str, Floats]
    """The simulated points of the grid."""
    checks: dict[str, Floats]
    """Fresh simulations beside the interpolated values."""


def map_phenology(
    land: JuneLandscape,
    life_cycle: LifeCycle | str = "short",
    response: ThermalResponse = LIZARD_RESPONSE,
    mapping: RiskMapSettings | None = None,
    settings: PhenologySettings | None = None,
    replication: Replication | None = None,
    *,
    monitor: Monitor = QUIET,
) -> PhenologyMap:
    """The risk to one isolated population in each cell, with and without warming. Our extension."""
    mapping = mapping or RiskMapSettings()
    settings = settings or PhenologySettings(MAP_ENVIRONMENT, MAP_TRAJECTORIES)
    replication = replication or Replication(replicates=1)
    before, after = land.temperature, land.temperature + mapping.warming
    curve: dict[str, Floats] = {}
    nodes: dict[str, Floats] = {}
    checks: dict[str, Floats] = {}
    baseline = risk = before
    errors = {}
    if before.size:
        curve, nodes, checks = _simulate_curve(
            np.concatenate([before, after]), life_cycle, response, mapping, settings, replication, monitor
        )
        baseline, risk = (np.interp(each, curve["temperature"], curve["risk"]) for each in (before, after))
        errors = _errors(checks, curve["risk"], monitor)
    monitor.check()
    mean, sd, held = dates_at(after, response)
    flags, baseline_flags = (
        np.select([each < response.coldest - 1e-5, each > response.warmest + 1e-5], [COLDER, WARMER], FITTED)
        for each in (after, before)
    )
    outside = (flags != FITTED) | (baseline_flags != FITTED)
    _warn_of_limits(outside, held | dates_at(before, response)[2], response, monitor)
    monitor.check()
    maps = {
        "extinction_risk": risk,
        "baseline_risk": baseline,
        "risk_change": risk - baseline,
        "extrapolation": flags,
        "baseline_extrapolation": baseline_flags,
        "june_temperature": after,
        "mean_date": mean % DAYS,
        "sd_date": sd,
    }
    numbers = {
        "extinction_probability": land.mean(risk),
        "baseline_extinction_probability": land.mean(baseline),
        "extinction_probability_change": land.mean(risk - baseline),
        "extrapolated_share": land.mean(outside),
        "habitat_ha": float(land.share.sum()) * land.grid.cell_area / 1e4,
        **errors,
    }
    return PhenologyMap(
        {name: land.raster(each) for name, each in maps.items()}, numbers, curve, nodes, checks
    )


def _simulate_curve(
    temperatures: Floats,
    life_cycle: LifeCycle | str,
    response: ThermalResponse,
    mapping: RiskMapSettings,
    settings: PhenologySettings,
    replication: Replication,
    monitor: Monitor,
) -> tuple[dict[str, Floats], dict[str, Floats], dict[str, Floats]]:
    """Temperature fixes both the mean and the s.d., so only the nodes beside that path are simulated."""
    path = np.unique(np.linspace(temperatures.min(), temperatures.max(), _CURVE_POINTS))
    checked = np.quantile(temperatures, (np.arange(mapping.check_points) + 0.5) / mapping.check_points)
    mean, sd, _ = dates_at(path, response)
    check_mean, check_sd, _ = dates_at(checked, response)
    grid = DateGrid.spanning(mean, sd, mapping.mean_steps, mapping.sd_steps)
    weights, check_weights = grid.weights(mean, sd), grid.weights(check_mean, check_sd)
    needed = np.vstack([weights, check_weights]).max(axis=0) > _NEGLIGIBLE_WEIGHT
    weights, check_weights, nodes = weights[:, needed], check_weights[:, needed], grid.nodes[needed]
    points = np.vstack([nodes, np.column_stack([check_mean, check_sd])])
    simulated = np.empty(len(points))
    for index, (day, spread) in enumerate(points):
        seed = int(generator(replication.seed, index, "phenologymap").integers(MAX_SEED))
        simulated[index] = simulate_phenology(
            life_cycle,
            BreedingDates(day % DAYS, spread),
            settings,
            replace(replication, seed=seed),
            monitor=monitor.step(index, len(points)),
        ).extinction_probability
    variance = sampling_variance(simulated, settings.trajectories * replication.replicates)
    count = len(nodes)
    return (
        {
            "temperature": path,
            "mean_date": mean % DAYS,
            "sd_date": sd,
            "risk": np.clip(weights @ simulated[:count], 0, 1),
            "risk_se": np.sqrt(weights**2 @ variance[:count]),
        },
        {
            "mean_date": nodes[:, 0] % DAYS,
            "sd_date": nodes[:, 1],
            "risk": simulated[:count],
            "risk_se": np.sqrt(variance[:count]),
        },
        {
            "temperature": checked,
            "mean_date": check_mean % DAYS,
            "sd_date": check_sd,
            "simulated": simulated[count:],
            "simulated_se": np.sqrt(variance[count:]),
            "interpolated": check_weights @ simulated[:count],
            "difference_se": np.sqrt(variance[count:] + check_weights**2 @ variance[:count]),
        },
    )


def _errors(checks: dict[str, Floats], risk: Floats, monitor: Monitor) -> dict[str, float]:
    missed = checks["interpolated"] - checks["simulated"]
    error, chance = (float(np.sqrt(np.mean(each**2))) for each in (missed, checks["difference_se"]))
    if error > 2 * chance:
        monitor.warn(
            f"The interpolation error, {error:.3f}, is over twice the Monte Carlo error, {chance:.3f}. Raise "
            "mean_steps and sd_steps."
        )
    if 0 < np.ptp(risk) < 3 * chance:
        monitor.warn(
            f"Risk varies by only {np.ptp(risk):.3f} over the maps, and the Monte Carlo error is "
            f"{chance:.3f}. Their pattern may be chance: simulate more trajectories."
        )
    return {
        "interpolation_error": error,
        "largest_interpolation_error": float(np.abs(missed).max()),
        "monte_carlo_error": chance,
    }


def _warn_of_limits(outside: Mask, held: Mask, response: ThermalResponse, monitor: Monitor) -> None:
    if outside.any():
        monitor.warn(
            f"{np.count_nonzero(outside):,} of {outside.size:,} cells lie outside the {response.coldest:g} to "
            f"{response.warmest:g} °C that the trends were fitted on, with or without warming. Their values "
            "are extrapolated."
        )
    if held.any():
        monitor.warn(
            f"In {np.count_nonzero(held):,} cells the trends give impossible values. The s.d. was held within "
            f"0 to {WIDEST_SD:g} days, and the mean within half a year of the fitted dates."
        )
