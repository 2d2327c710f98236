"""One run of an algorithm: from the form to the core, and from its results to layers."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import Any, cast

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..core.files.publishing import publish, refuse_overwriting
from ..core.files.run_records import RECORD_NAME
from ..core.landscape.features import Features
from ..core.parameters import FileInput
from ..core.report.figures import colour_limits
from ..core.toolkit.declaration import MapOutput, RasterOutput, Results, Tool, VectorOutput
from ..core.toolkit.reporting import band_limits, coloured_field, feature_values, headlines
from ..core.toolkit.runner import REPORT_NAME, execute
from .background import run_in_fresh_thread
from .compat import can_list_reports, tr
from .features import write_features
from .form import OUT, REPORT, RUN_RECORD, key
from .loading import finish_on_load
from .styling import Look
from .values import FormReader


class Execution:
    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        folder: Path,
    ) -> None:
        self._tool: Tool = algorithm.tool
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._feedback, self._folder = feedback, folder
        self._form = FormReader(algorithm, parameters, context)

    def run(self) -> dict[str, Any]:
        values = self._values()
        inputs = self._form.input_files()
        rasters = {
            output.name: self._form.read("OutputLayer", key(output)) for output in self._wanted(RasterOutput)
        }
        refuse_overwriting(inputs, map(self._sink_path, self._wanted(VectorOutput)))
        copies = {name: Path(path) for name, path in rasters.items() if path}
        made: dict[str, Path] = {}
        try:
            work = partial(execute, self._tool, values, self._folder, copies=copies, protected=inputs)
            outcome, results = run_in_fresh_thread(work, self._feedback)
            made = outcome.files
        finally:
            self._do_not_load([path for name, path in rasters.items() if name not in made])
        places = {
            **{name: str(path) for name, path in made.items()},
            **{name: rasters[name] for name in copies if name in made},
        }
        for output in self._wanted(VectorOutput):
            if output.name in made:
                places[output.name] = self._deliver(output, results.vectors[output.name])
        tool = self._tool.as_run(results)
        for caption, value, remark in headlines(tool, results):
            self._feedback.pushInfo(f"{caption}: {value}" + f" ({remark})" * bool(remark))
        report = str(self._folder / REPORT_NAME)
        self._feedback.pushInfo(f"{tr('Report')}: {report}")
        looks = {
            places[output.name]: _look(output, results)
            for output in (*tool.outputs_of(VectorOutput), *tool.outputs_of(RasterOutput))
            if output.name in made and self._context.willLoadLayerOnCompletion(places[output.name])
        }
        finish_on_load(self._context, looks)
        return {
            **{name.upper(): value for name, value in {**places, **outcome.summary}.items()},
            OUT: str(self._folder),
            REPORT: report if can_list_reports(self._feedback) else "",
            RUN_RECORD: str(self._folder / RECORD_NAME),
        }

    def _values(self) -> dict[str, Any]:
        values = {
            item.name: self._form.source(item, self._feedback)
            if isinstance(item, FileInput)
            else self._form.setting(item)
            for item in self._tool.parameters
        }
        if "crs" in values:
            values["crs"] = values["crs"] or self._form.assigned_crs(self._feedback)
        return values

    def _wanted(self, kind: Any) -> list[Any]:
        return [output for output in self._tool.outputs_of(kind) if not self._form.is_empty(key(output))]

    def _sink_path(self, output: VectorOutput) -> Path:
        return Path(str(self._form.given(key(output))))

    def _deliver(self, output: VectorOutput, features: Features) -> str:
        """A file is made elsewhere and put in place whole. Memory layers and databases are QGIS's to fill."""

        def write(parameters: dict[str, Any]) -> str:
            open_sink = partial(self._algorithm.parameterAsSink, parameters, key(output), self._context)
            return write_features(features, output.geometry, open_sink)

        path = self._sink_path(output)
        appends = getattr(self._parameters[key(output)], "useRemapping", bool)()
        if appends or not (path.is_absolute() and path.suffix) or "|" in str(path):
            return write(self._parameters)
        with tempfile.TemporaryDirectory() as draft:
            write({key(output): str(Path(draft, path.name))})
            publish({path.with_name(part.name): part.read_bytes() for part in Path(draft).iterdir()})
        return self._form.read("OutputLayer", key(output))

    def _do_not_load(self, paths: list[str]) -> None:
        planned = self._context.layersToLoadOnCompletion()
        if any(path in planned for path in paths):
            self._context.setLayersToLoadOnCompletion(
                {path: how for path, how in planned.items() if path not in paths}
            )


def _look(output: MapOutput, results: Results) -> Look:
    if isinstance(output, RasterOutput):
        raster = results.rasters[output.name]
        return Look(output, band_limits(output, raster), band_names=raster.band_names)
    features, vector = results.vectors[output.name], cast(VectorOutput, output)
    limits = colour_limits(feature_values(vector, features), output.style)
    names = list(features.attributes)
    return Look(output, [limits], field=names.index(coloured_field(vector, features)) - len(names))
