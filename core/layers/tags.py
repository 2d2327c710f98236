"""The tags by which one tool's map tells another what it is."""

THRESHOLD = "threshold"
"""On a suitability map: the value above which its fit calls land habitat."""
