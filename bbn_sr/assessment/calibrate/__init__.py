"""`calibrate`: a model tested on finished projects, and the factor that it learns from them."""
