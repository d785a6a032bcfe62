"""`sensitivity`: how far a result rests on each expert."""
