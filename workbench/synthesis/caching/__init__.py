"""Where compiled kernels are kept. Nothing here compiles on import."""
