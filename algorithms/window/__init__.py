"""What happens in the QGIS window: forms, layers, the menu."""
