"""The rules within which the optimizer may move the elements."""
