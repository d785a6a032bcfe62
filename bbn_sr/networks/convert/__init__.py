"""`convert`: a network in another format."""
