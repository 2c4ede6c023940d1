"""A first design for each kind of job, from a few answers.

Each asks for the most gain at a sidelobe goal in every plane, steers with its phase shifters, has attenuators that step
in dB, and sets no width limit. These are the defaults of the window's New page alone, and not those of a design file.

Gain counts what the attenuators lose, so it is `eirp` where there are any. `directivity` would pay 3 to 10 dB of it for
its last few tenths of a decibel.
"""
