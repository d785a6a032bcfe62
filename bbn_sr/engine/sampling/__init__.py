"""Monte Carlo: for counts that cannot be carried exactly, and as a second opinion on those that can."""
