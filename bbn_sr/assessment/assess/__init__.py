"""`assess`: residual defects, the PFD and a test plan."""
