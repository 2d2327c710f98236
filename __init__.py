"""Faunascape: animal populations on real maps. The Python API is `faunascape.core`."""

__version__ = "0.2.0"


def classFactory(iface: object) -> object:  # noqa: N802 (QGIS calls it by this name)
    from .plugin import FaunascapePlugin

    return FaunascapePlugin(iface)
