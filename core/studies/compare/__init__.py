"""The change that a plan makes."""
