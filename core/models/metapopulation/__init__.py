"""A woodland bird on habitat patches, under a moving climate (Schippers et al. 2011)."""
