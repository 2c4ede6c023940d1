"""Where the elements stand, and where they may be moved to."""
