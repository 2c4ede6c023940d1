"""File formats: one module each, listed in one registry."""
