"""What the studies share. They know a model only by its declaration."""
