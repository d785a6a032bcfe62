"""From residual defects and fault sizes to the probability of failure on demand."""
