"""Edits: each makes a new design from an old one, and keeps what still applies."""
