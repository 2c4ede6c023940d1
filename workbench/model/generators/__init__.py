"""Rings, tapers, masks and subarrays, each made from a few numbers."""
