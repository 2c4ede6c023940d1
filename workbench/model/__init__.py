"""Frozen, validated values: array, element, feed, beams, excitation and the design that holds them."""
