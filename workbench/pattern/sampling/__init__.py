"""Where the field is looked at: cuts and their lobes, and the crests of the sky and the sphere."""
