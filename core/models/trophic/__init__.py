"""A host plant, its competitor, a butterfly and its parasitoid on a DEM (Zurell et al. 2009)."""
