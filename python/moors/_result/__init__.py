"""What a run found, and ways to look at it."""
