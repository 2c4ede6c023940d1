"""Imports that describe the array as it is built: port patterns, S-parameters and measured parts."""
