"""The largest design that is accepted. Each is checked before anything of that size is allocated."""

MOST_ELEMENTS = 20_000
MOST_RINGS = 500
MOST_BEAMS = 16
MOST_PLANES = 64
MOST_NULLS = 64
MOST_BITS = 12
MOST_RADIUS_WL = 250.0
MOST_NAME_LENGTH = 200
MOST_FILE_BYTES = 50_000_000
MOST_NESTING = 16
