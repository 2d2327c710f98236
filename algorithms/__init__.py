"""The QGIS side: every tool as a Processing algorithm. It knows no model by name."""
