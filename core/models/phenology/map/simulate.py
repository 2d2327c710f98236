"""Our extension of the phenology model: a map of extinction risk from June temperature."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from ....ensembles.batches import MOST_BATCHES, Batches
from ....ensembles.parameters import MAX_SEED, Replication
from ....ensembles.replicates import generator
from ....ensembles.viability import Z_95
from ....landscape.grid import Floats, Mask, Raster
from ....monitor import QUIET, Monitor
from ..capacity import with_capacity
from ..parameters import DAYS, BreedingDates, LifeCycle, PhenologySettings
from ..simulate import as_life_cycle, simulate_phenology
from ..thermal import LIZARD_RESPONSE, MAP_ENVIRONMENT, MAP_TRAJECTORIES, RiskMapSettings, ThermalResponse
from .curve import RiskCurve
from .inputs import JuneLandscape
from .risk_surface import WIDEST_SD, DateGrid, dates_at, sampling_covariance

COLDER, FITTED, WARMER = 1, 2, 3

_CURVE_POINTS = 1001
_NEGLIGIBLE_WEIGHT = 1e-9
_MOSTLY = 0.5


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
    by_trajectory: dict[str, Floats] = field(default_factory=dict)
    """Numbers as each trajectory would give them, by which runs can be compared."""


def map_phenology(
    land: JuneLandscape,
    life_cycle: LifeCycle | str = "short",
    response: ThermalResponse = LIZARD_RESPONSE,
    mapping: RiskMapSettings | None = None,
    settings: PhenologySettings | None = None,
    replication: Replication | None = None,
    *,
    batches: Batches | None = None,
    monitor: Monitor = QUIET,
) -> PhenologyMap:
    """The risk to one isolated population in each cell, with and without warming. Our extension.

    A carrying capacity holds at the land's mean temperature, without warming.
    """
    mapping = mapping or RiskMapSettings()
    settings = settings or PhenologySettings(MAP_ENVIRONMENT, MAP_TRAJECTORIES)
    replication = replication or Replication(replicates=1)
    before, after = land.temperature, land.temperature + mapping.warming
    curve: dict[str, Floats] = {}
    nodes: dict[str, Floats] = {}
    checks: dict[str, Floats] = {}
    baseline = risk = before
    clear, errors, by_trajectory = np.zeros(before.shape, bool), {}, {}
    if before.size:
        cycle = with_capacity(as_life_cycle(life_cycle), typical_dates(land, response), settings)
        settings = replace(settings, carrying_capacity=None)
        fitted, curve, nodes, checks = _simulate_curve(
            np.concatenate([before, after]), cycle, response, mapping, settings, replication, monitor
        )
        baseline, risk, clear = (
            fitted.at(before),
            fitted.at(after),
            fitted.changes_clearly(before, mapping.warming),
        )
        errors = _errors(checks, monitor)
        cool, warm = (fitted.mean_weights(each, land.share) for each in (before, after))
        for name, weights, floor in (
            ("extinction_probability", warm, 0),
            ("extinction_probability_change", warm - cool, -1),
        ):
            by_trajectory[name] = weights @ fitted.extinct
            limits = by_trajectory[name].mean() + Z_95 * fitted.error(weights) * np.array([-1, 1])
            errors[f"{name}_low"], errors[f"{name}_high"] = limits.clip(floor, 1).tolist()
        trajectories = fitted.extinct.shape[1]
        for batch in range(min(MOST_BATCHES, trajectories) if batches else 0):
            cast(Batches, batches).add(
                batch, land.raster(fitted.at(after, slice(batch, None, MOST_BATCHES))).values
            )
        if mapping.warming and (unclear := land.mean(~clear)) > _MOSTLY:
            monitor.warn(
                f"On {100 * unclear:.0f} % of the habitat the change in risk is within chance, so its pattern would "
                "differ with another seed. The map of clear changes leaves that out. Four times the trajectories "
                f"({4 * settings.trajectories:,}) would show changes half as large."
            )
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
        "clear_risk_change": np.where(clear, risk - baseline, 0),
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
        {name: land.raster(each) for name, each in maps.items()}, numbers, curve, nodes, checks, by_trajectory
    )


def typical_dates(land: JuneLandscape, response: ThermalResponse) -> BreedingDates:
    mean, sd, _ = dates_at(np.array(land.mean(land.temperature)), response)
    return BreedingDates(float(mean % DAYS), float(sd))


def _simulate_curve(
    temperatures: Floats,
    life_cycle: LifeCycle,
    response: ThermalResponse,
    mapping: RiskMapSettings,
    settings: PhenologySettings,
    replication: Replication,
    monitor: Monitor,
) -> tuple[RiskCurve, dict[str, Floats], dict[str, Floats], dict[str, Floats]]:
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
    count, outcomes = len(nodes), []
    for index, (day, spread) in enumerate(points):
        # The nodes are paired by one seed. Each check has its own.
        seed = int(generator(replication.seed, index * (index >= count), "phenologymap").integers(MAX_SEED))
        result = simulate_phenology(
            life_cycle,
            BreedingDates(day % DAYS, spread),
            settings,
            replace(replication, seed=seed),
            monitor=monitor.step(index, len(points)),
        )
        outcomes.append(result.population[:, -1] == 0)
    extinct = np.array(outcomes)
    simulated, covariance = extinct.mean(axis=1), sampling_covariance(extinct)
    variance, fitted = covariance.diagonal(), RiskCurve(path, weights, extinct[:count])
    return (
        fitted,
        {
            "temperature": path,
            "mean_date": mean % DAYS,
            "sd_date": sd,
            "risk": np.clip(weights @ simulated[:count], 0, 1),
            "risk_se": fitted.error(weights),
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
            "difference_se": np.sqrt(variance[count:] + fitted.error(check_weights) ** 2),
        },
    )


def _errors(checks: dict[str, Floats], monitor: Monitor) -> dict[str, float]:
    missed = checks["interpolated"] - checks["simulated"]
    error, chance = (float(np.sqrt(np.mean(each**2))) for each in (missed, checks["difference_se"]))
    if error > 2 * chance:
        monitor.warn(
            f"The interpolation error, {error:.3f}, is over twice the Monte Carlo error, {chance:.3f}. Raise "
            "mean_steps and sd_steps."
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
            "are extrapolated. Give trends from sites that span the map's climate, or quote only the cells that "
            "the map of extrapolation marks as within them."
        )
    if held.any():
        monitor.warn(
            f"In {np.count_nonzero(held):,} cells the trends give impossible values. The s.d. was held within "
            f"0 to {WIDEST_SD:g} days, and the mean within half a year of the fitted dates."
        )
