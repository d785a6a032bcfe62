"""Observed data: failures, operating experience, classified defects and reference figures."""
