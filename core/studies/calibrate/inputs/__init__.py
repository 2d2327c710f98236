"""What was observed, as summaries that can be read off any run."""
