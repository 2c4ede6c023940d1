"""Search spaces, optimizers and the runs that drive them."""
