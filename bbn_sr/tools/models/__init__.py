"""`models`: the shipped models and examples."""
