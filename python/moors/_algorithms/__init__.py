"""The settings of each algorithm. The algorithms themselves are in the Rust core."""
