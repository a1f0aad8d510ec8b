"""One trial, from its arguments to its record."""
