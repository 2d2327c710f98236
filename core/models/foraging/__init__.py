"""Central-place foraging birds: bird4pop (Gardner et al. 2024)."""
