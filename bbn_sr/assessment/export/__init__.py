"""`export`: a result as a basic event for a PRA."""
