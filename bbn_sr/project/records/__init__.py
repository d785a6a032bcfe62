"""What a project's own records say: its anomaly log, its known defects, its assessors and its size."""
