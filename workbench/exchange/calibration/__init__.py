"""Calibration on a bench: the plan's file, tables of readings, and taking them live."""
