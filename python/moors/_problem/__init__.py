"""What the user defines: variables, constraints, and the problem that joins them."""
