"""`advise`: what to improve, and what to rate next."""
