"""Survey sites and occurrence records, as people keep and download them."""
