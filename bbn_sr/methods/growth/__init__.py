"""Reliability growth: what the failures seen in testing say of the faults that remain."""
