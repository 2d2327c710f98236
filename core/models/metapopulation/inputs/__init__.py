"""Reading the inputs of the metapopulation model."""
