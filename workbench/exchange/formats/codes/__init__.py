"""Our own tables of settings and codes."""
