"""Run records, checksums, and putting files in place."""
