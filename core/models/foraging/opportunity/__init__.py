"""Where a hedge or a change of cover gains most."""
