"""`score`: experts scored on calibration questions."""
