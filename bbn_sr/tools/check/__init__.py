"""`check`: all that is wrong with a file."""
