"""What a calibration is made from: a plan of states, and the readings that a probe took of them."""
