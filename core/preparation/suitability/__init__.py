"""Habitat suitability from presences and absences: fitting, evaluation and projection."""
