"""The foraging model on a map that is too large to hold. Only the nest sites stay in memory."""
