"""Range dynamics of a bird under climate change, hen by hen (Zurell et al. 2012)."""
