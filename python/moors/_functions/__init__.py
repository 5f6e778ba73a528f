"""Calling the user's function and checking what it returns."""
