"""A tool's declaration as Processing parameters, outputs and help."""

from __future__ import annotations

import math
from dataclasses import replace
from html import escape
from typing import Any

from qgis import core as qgs

from ..core import parameters as declared
from ..core.toolkit.declaration import Headline, MapOutput, RecordOutput, TableOutput, Tool, VectorOutput
from . import compat
from .compat import tr

OUT, REPORT, RUN_RECORD, RUN_NAME, ANSWER = "OUT", "REPORT", "RUN_RECORD", "RUN_NAME", "ANSWER"


def key(item: declared.Parameter | Any) -> str:
    """The Processing name of a parameter or output."""
    return item.name.upper()


def define_input(
    parameter: declared.Parameter, is_fillable: bool = False
) -> qgs.QgsProcessingParameterDefinition:
    """A default that stood in the form would pass for the user's own value, and keep a species from filling it."""
    definition = _definition(
        replace(parameter, default=None, optional=True) if is_fillable else parameter,
        key(parameter),
        tr(parameter.caption),
    )
    definition.setHelp(escape(tr(parameter.details)))
    if parameter.advanced:
        definition.setFlags(definition.flags() | compat.ADVANCED)
    return definition


def _definition(parameter: declared.Parameter, *naming: str) -> qgs.QgsProcessingParameterDefinition:
    optional = parameter.optional
    if isinstance(parameter, declared.RasterInput):
        if parameter.many:
            return qgs.QgsProcessingParameterMultipleLayers(*naming, compat.RASTER, optional=optional)
        return qgs.QgsProcessingParameterRasterLayer(*naming, optional=optional)
    if isinstance(parameter, declared.CoverInput):
        return qgs.QgsProcessingParameterMapLayer(
            *naming, optional=optional, types=[compat.RASTER, compat.GEOMETRY["polygon"]]
        )
    if isinstance(parameter, declared.VectorInput):
        takes_tables = parameter.or_table or parameter.geometry == "point"
        return qgs.QgsProcessingParameterFeatureSource(
            *naming,
            [compat.GEOMETRY[parameter.geometry], *[compat.ANY_VECTOR] * takes_tables],
            optional=optional,
        )
    if isinstance(parameter, declared.FileInput):
        return qgs.QgsProcessingParameterFile(*naming, optional=optional, fileFilter=parameter.file_filter)
    if isinstance(parameter, declared.Flag):
        return qgs.QgsProcessingParameterBoolean(*naming, parameter.default)
    if isinstance(parameter, declared.Extent):
        return qgs.QgsProcessingParameterExtent(*naming, optional=optional)
    if isinstance(parameter, declared.Crs):
        return qgs.QgsProcessingParameterCrs(*naming, optional=optional)
    if isinstance(parameter, declared.Field) and parameter.parent:
        return qgs.QgsProcessingParameterField(
            *naming, None, parameter.parent.upper(), compat.ANY_FIELD, parameter.many, optional
        )
    if isinstance(parameter, declared.Choice) and not parameter.many:
        return qgs.QgsProcessingParameterEnum(
            *naming, list(parameter.options), False, parameter.default, optional, True
        )
    if isinstance(parameter, declared.Number) and not (
        parameter.many or isinstance(parameter, declared.ClassCode)
    ):
        return _number(parameter, *naming)
    return qgs.QgsProcessingParameterString(*naming, parameter.default_text or None, optional=optional)


def _number(parameter: declared.Number, *naming: str) -> qgs.QgsProcessingParameterNumber:
    kind = compat.INTEGER if parameter.whole else compat.DOUBLE
    definition = qgs.QgsProcessingParameterNumber(*naming, kind, parameter.default, parameter.optional)
    if math.isfinite(parameter.low):
        definition.setMinimum(parameter.low)
    if math.isfinite(parameter.high):
        definition.setMaximum(parameter.high)
    # The box rounds to its decimals, which must not cut a default or a small rate.
    places = f"{parameter.default or 0:.12f}".rstrip("0").partition(".")[2]
    definition.setMetadata({"widget_wrapper": {"decimals": max(parameter.decimals, len(places))}})
    return definition


def define_destinations(tool: Tool) -> list[qgs.QgsProcessingDestinationParameter]:
    folder = qgs.QgsProcessingParameterFolderDestination(
        OUT, tr("Folder for all results and the report"), None, True, True
    )
    destinations = []
    for output in sorted(tool.outputs_of(MapOutput), key=lambda output: not output.shown):
        naming = (key(output), tr(output.caption))
        if isinstance(output, VectorOutput):
            definition = qgs.QgsProcessingParameterFeatureSink(
                *naming, compat.GEOMETRY[output.geometry], None, True, output.shown
            )
        else:
            definition = qgs.QgsProcessingParameterRasterDestination(*naming, None, True, output.shown)
        definition.setHelp(escape(tr(output.help)))
        destinations.append(definition)
    return [folder, *destinations]


def define_outputs(tool: Tool) -> list[qgs.QgsProcessingOutputDefinition]:
    return [
        *(qgs.QgsProcessingOutputNumber(key(item), tr(item.caption)) for item in tool.outputs_of(Headline)),
        *(
            qgs.QgsProcessingOutputFile(key(item), tr(item.caption))
            for item in (*tool.outputs_of(TableOutput), *tool.outputs_of(RecordOutput))
        ),
        *define_run_outputs(),
    ]


def define_run_name() -> qgs.QgsProcessingParameterString:
    definition = qgs.QgsProcessingParameterString(RUN_NAME, tr("Name of this run"), optional=True)
    definition.setHelp(tr("For its group of layers. Empty: after its folder and its tool."))
    return definition


def define_run_outputs() -> list[qgs.QgsProcessingOutputDefinition]:
    return [
        qgs.QgsProcessingOutputString(ANSWER, tr("Answer")),
        qgs.QgsProcessingOutputHtml(REPORT, tr("Report")),
        qgs.QgsProcessingOutputFile(RUN_RECORD, tr("Run record")),
    ]


def help_html(tool: Tool) -> str:
    paragraphs = [escape(tr(text)) for text in (*tool.description.split("\n\n"), tool.citation) if text]
    paragraphs += [
        f"<b>{escape(tr(parameter.caption))}</b><br>{escape(tr(parameter.details))}"
        for parameter in tool.parameters
        if not parameter.advanced
    ]
    paragraphs.append(tr("Rest the pointer on any field for its help and the source of its default."))
    # Processing makes a paragraph of each line.
    return "\n".join(paragraphs)
