"""The models: arrays and a Generator in, arrays out. No files, no printing."""
