"""Figures of a result. Only ``Result.plot`` imports this package, since it loads matplotlib."""
