"""How well moors learns from its evaluations: `make bench-models`."""
