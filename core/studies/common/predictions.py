"""A job's observations, and the model's map that they are held against."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...landscape.grid import Floats
from ...layers.bands import are_years
from ...layers.rasters import RasterSource, open_raster
from ...layers.study_area import StudyArea
from ...toolkit.declaration import Job, Tool
from .footprints import totals
from .observation_parameters import IN_A_PAIR, OBSERVATION_FIELDS
from .observations import MappedObservations, place_observations, read_observations, read_prediction

_SMALL_CELL = 250
_FAR_MORE = 4


def counts_output(tool: Tool) -> str:
    if tool.answer is None or tool.answer.counts is None:
        raise InputError(f"A run of {tool.id} has no map of animals to hold against observations.")
    return tool.answer.counts


def counted_per_animal(job: Job, tool: Tool | None) -> float:
    """What the observers counted, for each of what the model maps."""
    mapped = tool.answer.counted if tool and tool.answer else job["counted"] or "adults"
    return IN_A_PAIR[job["counted"] or mapped] / IN_A_PAIR[mapped]


def observations_on(job: Job, prediction: RasterSource, method: str) -> tuple[MappedObservations, Floats]:
    """The sites that lie on the prediction, and its chosen band."""
    fields = {parameter.name: job[parameter.name] for parameter in OBSERVATION_FIELDS}
    observations = read_observations(
        job["observations"],
        **fields,
        **{name: job[name] for name in ("effort_field", "from_year", "to_year")},
        monitor=job.monitor,
    )
    layer = open_raster(prediction)
    area = StudyArea.around(layer, [observations.sites], crs=job.values.get("crs"), monitor=job.monitor)
    values = read_prediction(layer, area, job["band"], method)
    if (
        are_years(layer.band_names)
        and not job["band"]
        and (job["to_year"] or np.inf) < max(map(int, layer.band_names))
    ):
        job.monitor.warn(
            f"Counts up to {job['to_year']} are held against the map of {layer.band_names[-1]}. Choose "
            "their year (band), or set match_years."
        )
    survey = place_observations(observations, area, values, job["square_size"])
    if survey.are_cells and method == "sum":
        warn_of_point_counts(survey, values, area)
    return survey, values


def warn_of_point_counts(survey: MappedObservations, values: Floats, area: StudyArea) -> None:
    size, seen = area.grid.cell_size, float(survey.values.mean())
    held = max(float(totals(survey.footprints, values).mean()), float(np.nanmean(values)))
    if size <= _SMALL_CELL and seen > _FAR_MORE * held > 0:
        area.monitor.warn(
            f"Each point is held against its own cell of {size:g} m, but {seen / held:,.0f} times as many animals "
            "were seen as such a cell holds. If the observers counted the land around them, set square_size: "
            "1.77 times their radius gives the same area."
        )
