"""Suitability maps, masks, starting birds and tables."""
