"""Formats that hold a far field."""
