"""The largest design that is accepted. Each is checked before anything of that size is allocated."""

MOST_ELEMENTS = 20_000
MOST_RINGS = 500
MOST_BEAMS = 16
MOST_PLANES = 64
MOST_NULLS = 64
MOST_BITS = 12
MOST_RADIUS_WL = 250.0
MOST_SEARCH_BYTES = 2_500_000_000
MOST_NAME_LENGTH = 200
MOST_FILE_BYTES = 50_000_000
MOST_OWN_FILE_BYTES = 250_000_000  # a design holds its port patterns, across a band too
MOST_NESTING = 16
MOST_PATTERN_THETAS = 181
MOST_PATTERN_PHIS = 120
MOST_FILE_LINES = 1_000_000
MOST_LINE_LENGTH = 300_000
MOST_FILE_VALUES = 6_000_000
MOST_COLUMNS = 4_000
MOST_TRIALS = 10_000
MOST_FREQUENCIES = 201
MOST_FREQUENCY_RATIO = 20.0  # between the design's frequency and either end of its band
MOST_REGIONS = 32  # sidelobe regions of a beam, and its masks
MOST_CORNERS = 256
MOST_MASK_ANGLES = 181
