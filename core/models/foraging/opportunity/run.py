from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import box

from ....ensembles.differences import difference
from ....ensembles.parameters import MAX_SEED, Replication
from ....ensembles.replicates import generator, run_in_order
from ....errors import InputError
from ....landscape.cover import Landscape
from ....landscape.grid import Floats, Mask, Raster
from ....layers.legends.class_names import codes_for
from ....layers.legends.missing_codes import refuse_or_score_zero
from ....monitor import Monitor, Tick
from ....report.words import listed, percent, plain
from ....resources import HEDGE_CODE
from ....toolkit.declaration import Job, Results, Scene
from ....toolkit.narrowing import REGION, inside_cells, narrowed
from ....toolkit.recall import recall
from .. import run as foraging
from ..diagnosis import SPARSE
from ..inputs.guilds import choose_guilds
from ..inputs.land import open_sources, read_land
from ..parameters import ForagingSettings
from .inputs import Candidates, read_candidates, read_weights
from .model import Action, Prospect
from .planning import at_random, propose
from .tool import CODE

_BYTES_PER_CELL = 110
_MOST_NEAR_BORDER = 0.5
_EDGE_CODES = range(1001, 1006)


def run(job: Job) -> Results:
    earlier = recall(Path(job["baseline"]), job.monitor)
    if earlier.tool.id != "foraging":
        raise InputError(
            f"The baseline is a run of {earlier.tool.id}. A map of gains needs one of foraging; for "
            "other models, use rank."
        )
    if (job["budget"] is None) != (job["candidates"] is None) or (
        job["budget"] is not None and job["action"] == "remove"
    ):
        raise InputError(
            "A plan needs both a budget and candidates (field boundaries or parcels), and adds habitat."
        )
    base = narrowed(earlier.tool, foraging, Job(earlier.values, job.monitor))
    sources, action = open_sources(base), _action(job, earlier.values)
    sources.area.require_memory(2 * _BYTES_PER_CELL, "Give the baseline a study area, or larger cells.")
    land = read_land(base, sources)
    guilds, names = choose_guilds(base, lambda: land.codes, land.grid.crs, sources.cover)
    sources.area.require_memory(
        _BYTES_PER_CELL * (1 + len(guilds)), "Give the baseline a study area, larger cells or fewer guilds."
    )
    inside, settings, weights = (
        inside_cells(base, land.grid),
        ForagingSettings.pick(base.values),
        read_weights(job["weights"], guilds),
    )
    is_removal, lost = job["action"] == "remove", action
    if is_removal and action.width is None:
        action = Action(
            codes_for(CODE, job["replacement"], earlier.values) or _commonest_but(land, lost.code)
        )
    for guild in guilds:
        refuse_or_score_zero(
            {code: area for code, area in land.class_areas.items() if code not in guild.habitats},
            guild.name,
            base["score_missing_zero"],
            job.monitor,
        )
        if action.code not in guild.habitats:
            raise InputError(
                f"{guild.name} has no scores for the code {action.code}. Choose another (code), or add "
                "it to the habitat table."
            )
    mapping = job.monitor.part(0, 1 if job["budget"] is None else 0.15)
    prospects = [Prospect(land, guild, settings, action, inside, mapping.part(0, 0).tick) for guild in guilds]

    def gains(amounts: Floats | None, monitor: Monitor) -> tuple[Floats, list[float]]:
        found = [
            each.gains(amounts, monitor.step(index, len(guilds)).tick) for index, each in enumerate(prospects)
        ]
        return np.sum([np.float32(weight) * gain for weight, (gain, _) in zip(weights, found)], axis=0), [
            pairs for _, pairs in found
        ]

    gain, pairs = gains(None, mapping)
    for guild, count in zip(guilds, pairs):
        if count < SPARSE:
            job.monitor.warn(
                f"{guild.name} has only {count:,.0f} expected pairs, and without chance sparse birds do "
                "better than they would. The gains may be too high: quote the simulated effect of a plan."
            )
    job.monitor.check()
    barred = None if job["excluded"] is None else sources.area.features(job["excluded"], "polygon")
    shown = land.valid & (True if inside is None else inside) & (_holding(land, lost) if is_removal else True)
    if barred:
        shown &= sources.area.burn(barred, [1.0] * len(barred)) != 1
    if not shown.any():
        raise InputError(
            f"No cell is left to map{f': the land has none of the class {lost.code}' * is_removal}. "
            "Check the code, and the land that is ruled out."
        )
    _warn_of_border(shown, land.grid.cell_size, max(guild.dispersal_range for guild in guilds), job.monitor)
    mapped = np.where(shown, -gain if is_removal and action.width is not None else gain, np.float32(np.nan))
    what = names.get(lost.code, "hedge" if lost.code == HEDGE_CODE else f"class {lost.code}").lower()
    results = Results(
        {
            "baseline_pairs": float(np.dot(weights, pairs)),
            "median_gain": np.median(mapped[shown]),
            "top_gain": np.quantile(mapped[shown], 0.05 if is_removal else 0.95),
            "harmful_share": np.mean(mapped[shown] < 0),
        },
        rasters={"gain": Raster(mapped, land.grid)},
        units={
            **dict.fromkeys(("gain", "median_gain", "top_gain"), f"pairs per {action.unit}"),
            "plan_size": action.unit,
        },
        subject=listed([plain(guild.name) for guild in guilds]),
        facts={"unit": action.unit, "what": what, "years": max(each.years for each in prospects)},
        scene=Scene(
            earlier.values,
            focus=None
            if inside is None
            else land.grid.window(base[REGION].outline_in(land.grid.crs).bounds)[0].bounds,
        ),
        caveat="Gains are for a small addition, without chance. A long hedge or a large wood gains more or "
        "less than their sum. They rest on the baseline's scores.",
    )
    if job["budget"] is not None:
        allowed = box(*land.grid.bounds) if inside is None else base[REGION].outline_in(land.grid.crs)
        hedges = (
            None
            if action.width is None or base["edge_lines"] is None
            else sources.area.silent.features(base["edge_lines"], "line")
        )
        if action.width is not None and action.code in (base["edge_codes"] or ()):
            job.monitor.warn(
                "The baseline's hedges are a raster, which does not say where they run, so the plan "
                "may follow some. Give only boundaries without hedges as candidates."
            )
        candidates = read_candidates(job, sources.area, action, allowed, barred, hedges)
        planning = job.monitor.part(0.15, 0.15)
        chosen = propose(
            candidates.amounts @ gain.ravel(),
            lambda taken: (
                candidates.amounts @ gains(_amounts(candidates, taken, action, land), planning)[0].ravel()
            ),
            candidates.costs,
            job["budget"],
        )
        _add_plan(results, candidates, chosen)
        if chosen:
            replication = Replication(
                job["replicates"],
                (base["seed"] + 1) % MAX_SEED if job["seed"] is None else job["seed"],
                job["workers"],
            )
            results.numbers.update(
                _check(
                    prospects,
                    weights,
                    candidates,
                    list(chosen),
                    action,
                    land,
                    replication,
                    job.monitor.part(0.3, 1),
                )
            )
    return results


def _warn_of_border(shown: Mask, cell_size: float, dispersal_range: float, monitor: Monitor) -> None:
    rim = max(round(dispersal_range / cell_size), 1)
    near = 1 - np.count_nonzero(shown[rim:-rim, rim:-rim]) / np.count_nonzero(shown)
    if near > _MOST_NEAR_BORDER:
        monitor.warn(
            f"{percent(near)} of the mapped land lies within a dispersal range ({dispersal_range:,.0f} m) of "
            "the map's border. The model keeps birds from leaving, which on even land raises gains there by "
            "up to a fifth. Give the baseline a larger map, and this land as its study area."
        )


def _action(job: Job, values: dict[str, Any]) -> Action:
    usual = HEDGE_CODE if values["edge_line_code"] is None else values["edge_line_code"]
    code = usual if job["code"] is None else codes_for(CODE, job["code"], values)
    is_edge = job["width"] is not None or job["code"] is None or code in _EDGE_CODES
    return Action(
        code,
        (job["width"] or values["edge_width"]) if is_edge else None,
        is_edge and job["action"] == "remove",
    )


def _commonest_but(land: Landscape, code: int) -> int:
    others = [each for each in land.codes if each != code]
    if not others:
        raise InputError("The map has only this class. Say what it would become (replacement).")
    return max(others, key=lambda each: land.class_areas[each])


def _holding(land: Landscape, action: Action) -> Mask:
    held = (land.classes == action.code) & (action.width is None)
    for part in () if action.width is None else land.edges:
        held.ravel()[part.cells] |= part.code == action.code
    return held


def _amounts(candidates: Candidates, chosen: Sequence[int], action: Action, land: Landscape) -> Floats:
    summed = np.asarray(candidates.amounts[list(chosen)].sum(axis=0)).reshape(land.grid.shape)
    return np.minimum(summed, land.grid.cell_area / action.area)


def _add_plan(results: Results, candidates: Candidates, chosen: dict[int, float]) -> None:
    rows = list(chosen)
    sizes, costs = np.asarray(candidates.amounts[rows].sum(axis=1)).ravel(), candidates.costs[rows]
    results.numbers.update(plan_count=len(rows), plan_size=sizes.sum(), plan_cost=costs.sum())
    if rows:
        columns = {
            "order": np.arange(1, len(rows) + 1),
            "size": sizes,
            "cost": costs,
            "gain": list(chosen.values()),
        }
        results.vectors["plan"] = candidates.features.select(rows).with_attributes(columns)
        results.scene = replace(results.scene, plan=[results.vectors["plan"]])


def _check(
    prospects: Sequence[Prospect],
    weights: Sequence[float],
    candidates: Candidates,
    chosen: list[int],
    action: Action,
    land: Landscape,
    replication: Replication,
    monitor: Monitor,
) -> dict[str, float]:
    """Paired simulations on fresh random numbers. Each replicate has a random plan of its own."""
    models, cost = [each.with_chance() for each in prospects], candidates.costs[chosen].sum()
    planned = [each.resources(_amounts(candidates, chosen, action, land)) for each in prospects]

    def replicate(index: int, tick: Tick) -> Floats:
        random = _amounts(
            candidates,
            at_random(candidates.costs, cost, generator(replication.seed, index, "plan")),
            action,
            land,
        )
        return np.dot(
            weights,
            [
                [
                    model.run(
                        generator(replication.seed, index, each.guild.name.lower()), tick, resources
                    ).history.totals[-1]
                    for resources in (None, plan, each.resources(random))
                ]
                for each, model, plan in zip(prospects, models, planned)
            ],
        )

    today, plan, random = np.transpose(
        list(run_in_order(replicate, replication.replicates, replication.threads, monitor))
    )
    found = {
        "plan_effect": difference(today, plan),
        "random_effect": difference(today, random),
        "lead": difference(random, plan),
    }
    return {
        name + end: value
        for name, each in found.items()
        for end, value in (("", each.change), ("_low", each.low), ("_high", each.high))
    }
