"""``Optimizer``, with which the user drives a session, and its sheets."""
