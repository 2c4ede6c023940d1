"""Calibration: from readings of a plan's states to each channel's gain and phase."""
