"""A protection function: programs, the channels that run them, and the logic that joins the channels."""
