"""What stands behind the elements: the controls, their parts and the chips."""
