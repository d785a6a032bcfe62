"""`stress`: what a result rests on."""
