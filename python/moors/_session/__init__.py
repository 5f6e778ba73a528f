"""A run between its algorithm and its run file."""
