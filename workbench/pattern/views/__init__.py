"""What the plots and the report draw of a pattern."""
