"""report.html, and the styles that it shares with the map canvas."""
