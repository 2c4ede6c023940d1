"""A main lobe and its sidelobes, laid among a beam's constraints."""
