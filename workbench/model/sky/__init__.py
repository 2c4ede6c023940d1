"""Directions, and the parts of the sky in which levels are wanted."""
