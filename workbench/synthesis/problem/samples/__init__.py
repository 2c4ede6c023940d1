"""The directions at which a search looks."""
