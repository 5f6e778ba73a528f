"""Designs and results that reach a run from outside: ``initial`` and ``add``."""
