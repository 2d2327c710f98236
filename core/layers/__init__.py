"""Rasters and vectors: the two back ends, projection and alignment."""
