"""`fit --feedback`: what each expert is told after a round."""
