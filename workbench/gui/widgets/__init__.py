"""Widgets that know nothing of designs."""
