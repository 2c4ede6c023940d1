"""The array seen from the front."""
