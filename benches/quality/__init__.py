"""How many evaluations each algorithm needs to reach a front of a given quality."""
