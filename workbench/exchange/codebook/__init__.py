"""What goes into a codebook: the directions file."""
