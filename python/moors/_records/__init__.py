"""Designs with their outcomes, as a run keeps them."""
