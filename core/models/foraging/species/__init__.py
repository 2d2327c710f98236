"""The tool species: tables to edit, for a map's own classes."""
