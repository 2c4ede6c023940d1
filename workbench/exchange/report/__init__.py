"""The PDF report. Matplotlib draws it, so it needs neither Qt nor a display."""
