"""Fields and their exact measurement. Nothing here waits for numba."""
