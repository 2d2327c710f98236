"""Hedges and other lines, as the area that they cover in each cell."""
