"""The tool phenologytrends: lines through observed breeding dates."""
