"""`template`: blank forms."""
