"""Imports of coupling and measured parts: port patterns, S-parameters and measured parts."""
