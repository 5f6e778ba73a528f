"""A result as text, as figures and as a web page."""
