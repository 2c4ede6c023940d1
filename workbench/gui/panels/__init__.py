"""The docked panels. Each redraws from the workspace, and none knows another."""
