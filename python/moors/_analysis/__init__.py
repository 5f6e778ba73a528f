"""What a run found, as plain data: estimates, convergence, caveats, models and ways to choose."""
