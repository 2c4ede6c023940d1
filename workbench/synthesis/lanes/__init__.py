"""What a search sees of its run: a lane, its budget and its start."""
