"""Breeding dates and extinction risk, day by day (the common lizard study, Appendix S1)."""
