"""The virtual ecologist: where to look, and what is seen there."""
