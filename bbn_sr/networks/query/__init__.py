"""`query`: the posteriors of any network."""
