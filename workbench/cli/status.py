"""Exit statuses."""

DONE = 0
SPEC_NOT_MET = 1
BAD_INPUT = 2
INTERRUPTED = 130
