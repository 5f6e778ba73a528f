"""Multi-objective design optimisation with a Rust core."""
