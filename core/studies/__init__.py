"""The tools that start from a recorded run of any model."""
