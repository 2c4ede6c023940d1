"""From weights to the field."""
