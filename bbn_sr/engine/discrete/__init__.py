"""The exact posterior of the discrete nodes, by variable elimination."""
