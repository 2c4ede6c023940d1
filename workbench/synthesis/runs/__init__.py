"""A run: its threads, its best result and its closing advice."""
