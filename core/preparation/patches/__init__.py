"""Habitat patches from land cover, from polygons or at random."""
