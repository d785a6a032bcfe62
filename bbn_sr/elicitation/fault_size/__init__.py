"""`fault-size`: a fault size from operating experience."""
