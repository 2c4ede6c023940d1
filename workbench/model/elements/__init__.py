"""What the elements radiate: one pattern for all, or a pattern for each coupled port."""
