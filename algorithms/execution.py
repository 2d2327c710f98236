"""One run of an algorithm: from the form to the core, and from its results to layers."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis import utils
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject

from ..core.errors import InputError
from ..core.files.publishing import publish
from ..core.files.run_records import RECORD_NAME, read_record
from ..core.files.targets import refuse_overwriting, require_closed, require_writable
from ..core.landscape.features import Features
from ..core.monitor import Monitor
from ..core.parameters import FileInput
from ..core.toolkit.declaration import MapOutput, RasterOutput, TableOutput, Tool, VectorOutput
from ..core.toolkit.recall import corrections_since, reasons
from ..core.toolkit.registry import find_tool
from ..core.toolkit.reporting import headlines
from ..core.toolkit.runner import REPORT_NAME, execute
from .background import Background
from .compat import can_list_reports, is_one_of_many, tr
from .features import write_features
from .form import ANSWER, OUT, REPORT, RUN_NAME, RUN_RECORD, key
from .looks import FinishedRun, look_of
from .values import FormReader
from .window.announcing import announce, list_report
from .window.groups import is_temporary
from .window.loading import load
from .window.relay import on_main_thread
from .window.releasing import Release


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
        self._form, self._background = FormReader(algorithm, parameters, context), Background(feedback)

    def run(self) -> dict[str, Any]:
        values, inputs = self._values(), self._form.input_files()
        # A map that is to be loaded needs no temporary copy: it loads from the results folder.
        copied = [output for output in self._wanted(MapOutput) if not self._loads_from_folder(output)]
        copies = {
            output.name: Path(self._form.read("OutputLayer", key(output)))
            for output in copied
            if isinstance(output, RasterOutput)
        }
        self._do_not_load(list(copies.values()))
        sinks = [output for output in copied if isinstance(output, VectorOutput)]
        files = [self._sink_path(output) for output in sinks if self._is_file(output)]
        refuse_overwriting(inputs, map(self._sink_path, sinks))

        def work(monitor: Monitor) -> Any:
            for path in files:
                require_writable(path.parent)
            with self._closing_from_work(files):
                require_closed(files)
            return execute(
                self._tool, values, self._folder, monitor, copies, inputs, closing=self._closing_from_work
            )

        outcome, results = self._background.run(work)
        places = {name: str(path) for name, path in outcome.files.items()}
        places.update(
            {
                each.name: self._deliver(each, results.vectors[each.name])
                for each in sinks
                if each.name in places
            }
        )
        self._do_not_load(files)
        tool = self._tool.with_units(results.units)
        for caption, value, remark in headlines(tool, results):
            self._feedback.pushInfo(f"{caption}: {value}" + f" ({remark})" * bool(remark))
        loaded = {
            output: self._form.layer_name(key(output), output.label)
            for output in _top_down(tool)
            if output.name in places
            and self._form.project_for(key(output))
            and not self._context.willLoadLayerOnCompletion(places[output.name])
        }
        looks = self._background.run(
            lambda _: [
                look_of(output, self._folder, places[output.name], name) for output, name in loaded.items()
            ]
        )
        tables = [look_of(output, self._folder) for output in tool.outputs_of(TableOutput) if output.editable]
        name = "" if self._form.is_empty(RUN_NAME) else self._form.read("String", RUN_NAME)
        run = FinishedRun(tool, self._folder, name, outcome.answer, [*tables, *looks], len(outcome.warnings))
        project = next((self._form.project_for(key(output)) for output in loaded), None)
        if not tool.outputs_of(MapOutput) and (tables or tool.answer) and not is_one_of_many(self._feedback):
            # Even without layers, its group lets a study pick it.
            project = self._context.project() if utils.iface or tables else None
        return {
            **{name.upper(): value for name, value in {**places, **outcome.summary}.items()},
            OUT: str(self._folder),
            **present(run, project, self._feedback),
        }

    def _values(self) -> dict[str, Any]:
        values = {
            item.name: self._form.source(item, self._feedback)
            if isinstance(item, FileInput)
            else self._form.setting(item)
            for item in self._tool.parameters
        }
        if self._tool.fillings and values["species"]:
            # A form sends its defaults as if they had been typed.
            kept = [item for item in self._tool.parameters if item.default is not None]
            values.update(
                {item.name: None for item in kept if item.accept(values[item.name]) == item.default}
            )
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
        if not self._is_file(output):
            return write(self._parameters)
        with tempfile.TemporaryDirectory() as draft:
            write({key(output): str(Path(draft, path.name))})
            with _closing([path], lambda errand: errand()):
                publish({path.with_name(part.name): part.read_bytes() for part in Path(draft).iterdir()})
        return self._form.read("OutputLayer", key(output))

    def _is_file(self, output: VectorOutput) -> bool:
        path, appends = (
            self._sink_path(output),
            getattr(self._parameters[key(output)], "useRemapping", bool)(),
        )
        return bool(path.is_absolute() and path.suffix and "|" not in str(path) and not appends)

    def _loads_from_folder(self, output: MapOutput) -> bool:
        given = str(self._form.given(key(output)))
        is_unnamed = given == "TEMPORARY_OUTPUT" or given.startswith("memory:") or is_temporary(Path(given))
        return is_unnamed and self._form.project_for(key(output)) is not None

    def _closing_from_work(self, files: Sequence[Path]) -> AbstractContextManager[None]:
        return _closing(files, self._background.on_calling_thread)

    def _do_not_load(self, paths: Sequence[Path]) -> None:
        """Processing would, but outside the run's group."""
        planned = self._context.layersToLoadOnCompletion()
        others = {place: how for place, how in planned.items() if Path(place) not in paths}
        if len(others) < len(planned):
            self._context.setLayersToLoadOnCompletion(others)


@contextmanager
def _closing(files: Sequence[Path], call: Callable[[Callable[[], None]], None]) -> Iterator[None]:
    """`call` gets an errand done on Processing's thread, which may be the main one."""
    if not any(path.exists() for path in files):
        yield
        return
    release = Release(files)
    call(partial(on_main_thread, release.let_go, wait=True))
    try:
        if release.edited:
            raise InputError(
                f"{release.edited[0]} is being edited. Leave edit mode, or choose another folder."
            )
        yield
    finally:
        call(partial(on_main_thread, release.take_back))


def _top_down(tool: Tool) -> list[MapOutput]:
    return [*tool.outputs_of(VectorOutput), *tool.outputs_of(RasterOutput)]


def read_finished_run(folder: Path, name: str, monitor: Monitor) -> FinishedRun:
    record = read_record(folder / RECORD_NAME)
    tool = find_tool(record.tool).with_units(record.units)
    if corrections := corrections_since(record):
        monitor.warn(
            f"This run was made before {tool.id} was corrected. Run it again. {reasons(corrections)}"
        )
    made = [
        each
        for each in _top_down(tool)
        if each.file_name in record.outputs and (folder / each.file_name).exists()
    ]
    # An earlier release may have had another main map.
    shown = [output for output in made if output.shown] or made[:1]
    tables = [
        each for each in tool.outputs_of(TableOutput) if each.editable and (folder / each.file_name).exists()
    ]
    looks = [*(look_of(table, folder) for table in tables), *(look_of(output, folder) for output in shown)]
    answer = record.answer or f"{tr(tool.title)}: this run's numbers are in its report."
    return FinishedRun(tool, folder, name, answer, looks, len(corrections[:1]))


def present(run: FinishedRun, project: QgsProject | None, feedback: QgsProcessingFeedback) -> dict[str, Any]:
    """Tells the answer, loads the run into `project` if there is one, and gives the outputs that every run has."""
    report, is_unlisted = str(run.folder / REPORT_NAME), is_one_of_many(feedback)
    feedback.pushInfo(f"\n{run.answer}\n")
    feedback.pushInfo(f"{tr('Report')}: {report}")

    def show() -> None:
        if project is not None:
            load(run, project)
        if is_unlisted:
            list_report(run)
        announce(run)

    on_main_thread(show)
    return {
        ANSWER: run.answer,
        REPORT: report if can_list_reports(feedback) else "",
        RUN_RECORD: str(run.folder / RECORD_NAME),
    }
