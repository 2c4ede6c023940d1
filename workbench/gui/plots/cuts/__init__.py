"""The pattern along a cut, with the specification drawn on it."""
