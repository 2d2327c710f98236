"""A prediction held against a survey."""
