"""What the codes of a land-cover map stand for."""
