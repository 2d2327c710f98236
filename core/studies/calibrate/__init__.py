"""Parameter values that could have given what was observed."""
