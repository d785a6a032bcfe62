"""`demands`: what tests alone can show."""
