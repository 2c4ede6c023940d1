"""What coupling does to an array: its reflections, its two polarizations, and the codes that correct for it."""
