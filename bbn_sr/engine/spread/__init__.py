"""How far the posteriors move over draws of the tables."""
