"""`fit`: from the experts' answers to tables."""
