"""Life tables and calendar dates."""
