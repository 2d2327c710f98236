"""Bands named by year, as layers that play in the temporal controller."""

from __future__ import annotations

from collections.abc import Sequence

from qgis import core as qgs
from qgis import utils
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from . import compat

_DAY = 86_400


def _new_year(year: int) -> QDateTime:
    return QDateTime(QDate(year, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC)


def timeline(band_names: Sequence[str]) -> list[int]:
    """The calendar has no year 0, so a run that counts from there is shown one year on."""
    years = [int(name) for name in band_names]
    return [year + 1 for year in years] if years[0] == 0 else years


def show_during(layer: qgs.QgsRasterLayer, years: Sequence[int], band: int) -> None:
    """From the band's year until the next band's. The margins keep a frame from touching two layers."""
    following = years[band + 1] if band + 1 < len(years) else years[band] + 1
    start, end = _new_year(years[band]), _new_year(following)
    properties = layer.temporalProperties()
    properties.setMode(compat.FIXED_TIME_RANGE)
    properties.setFixedTemporalRange(qgs.QgsDateTimeRange(start.addSecs(_DAY), end.addSecs(-_DAY)))
    properties.setIsActive(True)


def show_last_year(years: Sequence[int]) -> None:
    """Switches the controller on. While it is off, QGIS draws all years on top of each other."""
    controller = utils.iface.mapCanvas().temporalController() if utils.iface else None
    if isinstance(controller, qgs.QgsTemporalNavigationObject):
        controller.setNavigationMode(compat.ANIMATED)
        span = qgs.QgsDateTimeRange(_new_year(years[0]), _new_year(years[-1]).addSecs(_DAY))
        # When a further layer loads, the controller goes back to the project's range.
        qgs.QgsProject.instance().timeSettings().setTemporalRange(span)
        controller.setTemporalExtents(span)
        controller.setFrameDuration(qgs.QgsInterval(1, compat.YEARS))
        controller.setCurrentFrameNumber(years[-1] - years[0])
