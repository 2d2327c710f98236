"""Validation with match_years."""
