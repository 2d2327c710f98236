"""The DEM, land cover and weather."""
