"""What is done with many runs of a model."""
