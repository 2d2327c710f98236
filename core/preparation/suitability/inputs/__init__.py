"""Survey records and predictor maps."""
