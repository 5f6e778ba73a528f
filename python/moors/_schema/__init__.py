"""A problem without its function: its variables, outputs and constraints, and their layout in columns."""
