"""`orcas`: failure modes from classified defects."""
