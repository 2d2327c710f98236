from qgis import core as qgs
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from support.layers import load_results


def test_the_swiss_maps_load_as_layers_that_play_through_time(project, data):
    maps = [str(path) for path in sorted((data / "switzerland").glob("BlackGrouse*.asc"))]
    load_results(
        "rangedynamics",
        SUITABILITY=maps,
        CRS="EPSG:21781",
        REPLICATES=1,
        SPIN_UP=0,
        MAP_INTERVAL=10,
        ABUNDANCE="TEMPORARY_OUTPUT",
        CONSENSUS="TEMPORARY_OUTPUT",
    )
    assert len(project.mapLayers()) == 8
    for year, band in ((2000, 1), (2009, 1), (2010, 2), (2070, 8)):
        frame = qgs.QgsDateTimeRange(
            *(QDateTime(QDate(year + step, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC) for step in (0, 1))
        )
        (shown,) = (
            layer
            for layer in project.mapLayers().values()
            if layer.temporalProperties().isVisibleInTemporalRange(frame)
        )
        assert shown.renderer().usesBands() == [band] and shown.crs().authid() == "EPSG:21781"
