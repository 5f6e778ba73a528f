"""``solve``, which drives a session with the problem's function."""
