"""From the field to a beam's figures, and from those to the verdict."""
