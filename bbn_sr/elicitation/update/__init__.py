"""`update`: tables updated with data."""
