"""Bands named by year, as layers that play in the temporal controller."""

from __future__ import annotations

from collections.abc import Sequence

from qgis import core as qgs
from qgis import utils
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtWidgets import QDockWidget

from .. import compat

_DAY = 86_400


def _new_year(year: int) -> QDateTime:
    return QDateTime(QDate(year, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC)


def timeline(band_names: Sequence[str]) -> list[int]:
    """The calendar has no year 0, so a run that counts from there is shown one year on."""
    years = [int(name) for name in band_names]
    return [year + 1 for year in years] if years[0] == 0 else years


def show_during(layer: qgs.QgsMapLayer, years: Sequence[int], band: int) -> None:
    """From the band's year until the next band's. The margins keep a frame from touching two layers."""
    following = years[band + 1] if band + 1 < len(years) else years[band] + 1
    start, end = _new_year(years[band]), _new_year(following)
    properties = layer.temporalProperties()
    properties.setMode(
        compat.FIXED_TIME_RANGE if isinstance(layer, qgs.QgsRasterLayer) else compat.FIXED_VECTOR_TIME
    )
    properties.setFixedTemporalRange(qgs.QgsDateTimeRange(start.addSecs(_DAY), end.addSecs(-_DAY)))
    properties.setIsActive(True)


def controller() -> qgs.QgsTemporalNavigationObject | None:
    found = utils.iface.mapCanvas().temporalController() if utils.iface else None
    return found if isinstance(found, qgs.QgsTemporalNavigationObject) else None


def show_last_year(years: Sequence[int]) -> None:
    """Opens the controller, with a frame for each mapped year. While it is off, QGIS draws them all at once."""
    span = qgs.QgsDateTimeRange(_new_year(years[0]), _new_year(years[-1] + 1))
    # When a further layer loads, the controller goes back to the project's settings.
    settings = qgs.QgsProject.instance().timeSettings()
    settings.setTemporalRange(span)
    settings.setTimeStepUnit(compat.IRREGULAR_STEPS)
    settings.setTimeStep(1)
    if (player := controller()) is None:
        return
    for dock in utils.iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
        dock.show()
    player.setTemporalExtents(span)
    player.setFrameDuration(qgs.QgsInterval(1, compat.IRREGULAR_STEPS))
    resume()


def resume() -> None:
    """Switches the controller on, which a project does not remember, and goes to the last mapped year."""
    player = controller()
    if player is not None and player.frameDuration().originalUnit() == compat.IRREGULAR_STEPS:
        player.setNavigationMode(compat.ANIMATED)
        timed = [
            layer
            for layer in qgs.QgsProject.instance().layerTreeRoot().checkedLayers()
            if layer.temporalProperties() and layer.temporalProperties().isActive()
        ]
        spans = [span for layer in timed for span in layer.temporalProperties().allTemporalRanges(layer)]
        ranges = [
            span for _, span in sorted({each.begin().toSecsSinceEpoch(): each for each in spans}.items())
        ]
        player.setAvailableTemporalRanges(
            [each for each in ranges if each.overlaps(player.temporalExtents())]
        )
        player.setCurrentFrameNumber(0)
        player.setCurrentFrameNumber(player.totalFrameCount() - 1)
