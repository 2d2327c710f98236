"""The tools that make inputs for the models."""
