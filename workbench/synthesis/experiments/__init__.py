"""Many runs at once: studies that compare optimizers, and sweeps that trace a trade-off."""
