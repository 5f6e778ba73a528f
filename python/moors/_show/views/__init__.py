"""What the plots and the report show of a result, as plain numbers that either can draw."""
