"""The commands that draw on many of the others."""
