"""Files in and out, the report, and the way to the hardware."""
