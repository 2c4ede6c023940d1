"""What a file holds once it is read, whatever its format: an array with its weights, or a far field."""
