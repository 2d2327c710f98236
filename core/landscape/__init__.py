"""Grids, rasters, features and kernels: the geometry that all models share."""
