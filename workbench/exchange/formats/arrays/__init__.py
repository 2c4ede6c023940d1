"""Formats that hold positions, weights or both."""
