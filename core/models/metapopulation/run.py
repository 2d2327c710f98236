from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.prepared import prep

from ...ensembles.one_run import with_one_run
from ...ensembles.parameters import Replication
from ...ensembles.viability import viability
from ...landscape.features import Features
from ...landscape.grid import Floats
from ...layers.study_area import StudyArea
from ...monitor import Monitor
from ...report.contents import Columns
from ...toolkit.declaration import HABITAT_CHANGES, Job, Results
from ...toolkit.narrowing import REGION
from ...toolkit.series import band_chart, series_table, trend_table
from ...toolkit.species import account, find_species, gaps
from .inputs.interventions import read_interventions
from .inputs.network import PatchNetwork, changed_patches, read_patch_network
from .inputs.traits import NEVER_FILLED, fillings
from .parameters import SPIN_UP, MetapopulationSettings, MovingClimate, PatchBird
from .simulate import MetapopulationResult, simulate_metapopulation

_ID_FIELDS = ("patch_id", "id", "fid", "patch")
_PASSED_ON = (
    "patches",
    "dem",
    "wrap_width",
    "cell_size",
    "crs",
    "keep_apart",
    "join_gap",
    "capacity_field",
    "quality_field",
    "initial_field",
)
_MOST_ROWS = 20_000
"""Of the table by patch and year. A study that needs a larger one runs the model again."""
_CHANGES = ("range_change", "colonisation_year", "loss_year")


def reach(job: Job) -> float:
    return job["max_distance"] * job["dispersal_rounds"]


def run(job: Job) -> Results:
    network = _network(job)
    if region := job.values.get(REGION):
        outline = prep(region.outline_in(network.grid.crs))
        network = replace(
            network,
            inside=np.array(
                [outline.intersects(shape.representative_point()) for shape in network.patches.geometries],
                bool,
            ),
        )
    interventions, barriers = read_interventions(job, network)
    settings = MetapopulationSettings.pick(job.values)
    StudyArea(network.grid).require_memory(
        24 * (settings.years / settings.map_interval + 4),
        "Use larger cells, or map fewer years (map_interval).",
    )
    names = _names(network.patches, job["id_field"])
    result = simulate_metapopulation(
        network,
        PatchBird.pick(job.values),
        MovingClimate.pick(job.values),
        settings,
        Replication.pick(job.values),
        interventions=interventions,
        barriers=barriers,
        by_year=job.needs_maps and (job.in_study or len(names) * settings.years <= _MOST_ROWS),
        monitor=job.monitor,
    )
    years, series = result.years, result.series
    places = {
        "optimum": "optimum_km",
        "leading edge": "leading_edge_km",
        "centre": "centre_km",
        "trailing edge": "trailing_edge_km",
    }
    if job.batches and result.final_birds is not None:
        for replicate, birds in enumerate(result.final_birds):
            job.batches.add(replicate, network.spread(birds).values)
    results = Results(
        numbers={
            **viability(years, series["population"]),
            "occupied_patches": series["occupied_patches"][:, -1],
            **(
                {}
                if result.map_is_short
                else {"lag_km": series["lag_km"][:, -1], "range_speed": result.range_speed}
            ),
            "optimum_position": result.optimum_position,
            "climate_speed": result.climate_speed,
        },
        facts={
            "years": years,
            "series": series,
            "patches": len(names) if network.inside is None else int(network.inside.sum()),
        },
        preset_values={"spin_up": SPIN_UP} if job["spin_up"] is None and network.start is None else {},
        tables={"series": series_table(years, series), "trends": trend_table(years, series)},
        charts=[
            *band_chart("Population", "Birds", years, {"birds": series["population"]}),
            *band_chart(
                "The range and the climate",
                "km towards the pole",
                years,
                {label: series[name] for label, name in places.items()},
                from_zero=False,
            ),
            *band_chart(
                "Mean elevation of the birds",
                "m",
                years,
                {"elevation": series["mean_elevation"]},
                from_zero=False,
            ),
        ],
    )
    if job.needs_maps:
        _add_maps(results, network, result, names, job)
    if result.yearly_birds is not None:
        results.tables["patch_series"] = _patch_series(network, result, result.yearly_birds, job["id_field"])
    if job["species"]:
        bird = find_species(job["species"])
        results.subject = bird.name
        if problem := gaps(fillings(bird), job.values, PatchBird()):
            job.monitor.warn(problem)
        results.tables["species_values"] = account(fillings(bird), job.values, NEVER_FILLED)
    return results


def _network(job: Job) -> PatchNetwork:
    options = {name: job[name] for name in _PASSED_ON}
    if job.values.get(HABITAT_CHANGES):
        options.update(zip(("patches", "join_gap", "keep_apart"), changed_patches(job)))
    if job["capacity_field"]:
        options["territory_area"] = job["territory_area"]
    return job.shared(
        "patch network", options, lambda monitor: read_patch_network(**options, monitor=monitor)
    )


def _add_maps(
    results: Results, network: PatchNetwork, result: MetapopulationResult, names: Sequence[Any], job: Job
) -> None:
    first = result.first_run if len(result.range_speed) > 1 else None
    results.rasters = {
        **with_one_run(
            "abundance",
            network.spread(result.abundance, result.mapped_years),
            None if first is None else network.spread(first, result.mapped_years),
        ),
        "occupancy": network.paint(result.occupancy, result.mapped_years),
        **{name: network.paint(result.patch_values[name]) for name in _CHANGES},
    }
    if not job.in_study:
        results.vectors = {
            "patch_results": _patches(network, result, names),
            "links": _links(network, result, names, job.monitor),
        }
        if network.inside is not None:
            own = np.flatnonzero(network.hand_back(network.inside)).tolist()
            results.vectors["patch_results"] = results.vectors["patch_results"].select(own)


def _patch_series(
    network: PatchNetwork, result: MetapopulationResult, birds: Floats, field: str | None
) -> Columns:
    """By the user's own features."""
    names = _names(network.drawn or network.patches, field)
    mean, first = (np.array([network.share_out(year) for year in each]).ravel() for each in birds)
    return {
        "patch": list(names) * len(result.years),
        "year": np.repeat(result.years, len(names)),
        "abundance": mean,
        "one_run": first,
        "capacity": np.tile(network.share_out(result.patch_values["capacity"]), len(result.years)),
    }


def _names(patches: Features, field: str | None) -> Sequence[Any]:
    present = {name.casefold() for name in patches.attributes}
    field = field or next((name for name in _ID_FIELDS if name in present), None)
    return patches.column(field) if field else patches.positions


def _patches(network: PatchNetwork, result: MetapopulationResult, names: Sequence[Any]) -> Features:
    years = {
        name: [
            None if np.isnan(value) else int(value) for value in network.hand_back(result.patch_values[name])
        ]
        for name in _CHANGES
    }
    return (network.drawn or network.patches).with_attributes(
        {
            "capacity_pairs": network.share_out(result.patch_values["capacity"]),
            "climate_km": network.hand_back(result.patch_values["climate_km"]),
            "occupancy_at_start": network.hand_back(result.occupancy[0]),
            "occupancy": network.hand_back(result.occupancy[-1]),
            "abundance": network.share_out(result.abundance[-1]),
            **years,
            "part_of": [names[index] for index in network.hand_back(np.arange(len(names)))],
        }
    )


def _links(
    network: PatchNetwork, result: MetapopulationResult, names: Sequence[Any], monitor: Monitor
) -> Features:
    links = result.links
    starts, steps = (
        network.centres[links.source],
        network.centres[links.target] - network.centres[links.source],
    )
    if network.wrap_width:
        # A link across the join leaves the map on its own side.
        steps = steps - np.round(steps.real / network.wrap_width) * network.wrap_width
    lines = []
    for start, end in zip(starts.tolist(), (starts + steps).tolist()):
        monitor.check()
        lines.append(LineString([(start.real, start.imag), (end.real, end.imag)]))
    attributes = {
        "source": [names[index] for index in links.source],
        "target": [names[index] for index in links.target],
        "distance_m": np.abs(steps),
        "probability": links.probability,
        "migrants": result.migrants,
    }
    return Features(lines, attributes, network.grid.crs)
