"""Reading and writing rasters, vectors, tables and run records."""
