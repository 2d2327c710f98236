"""The functions behind `faunascape.core`: they join files and replicates to the models."""
