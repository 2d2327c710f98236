"""What follows from heights alone: slope, aspect, insolation, temperature, drainage and wetness."""
