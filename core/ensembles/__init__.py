"""Replicates, and what is read off many runs of a model."""
