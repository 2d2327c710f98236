"""A job's observations, and the model's map that they are held against."""

from __future__ import annotations

from ...errors import InputError
from ...landscape.grid import Floats
from ...layers.rasters import RasterSource, open_raster
from ...layers.study_area import StudyArea
from ...toolkit.declaration import Job, Tool
from .observation_parameters import OBSERVATION_FIELDS
from .observations import MappedObservations, place_observations, read_observations, read_prediction


def counts_output(tool: Tool) -> str:
    if tool.answer is None or tool.answer.counts is None:
        raise InputError(f"A run of {tool.id} has no map of animals to hold against observations.")
    return tool.answer.counts


def observations_on(job: Job, prediction: RasterSource, method: str) -> tuple[MappedObservations, Floats]:
    """The sites that lie on the prediction, and its chosen band."""
    fields = {parameter.name: job[parameter.name] for parameter in OBSERVATION_FIELDS}
    observations = read_observations(job["observations"], **fields, monitor=job.monitor)
    layer = open_raster(prediction)
    area = StudyArea.around(layer, [observations.sites], crs=job.values.get("crs"), monitor=job.monitor)
    values = read_prediction(layer, area, job["band"], method)
    return place_observations(observations, area, values, job["square_size"]), values
