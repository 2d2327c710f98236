"""What validate reads besides the survey."""
