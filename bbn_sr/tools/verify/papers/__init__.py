"""One module for each paper, with a function `checks` that recomputes its figures through the ordinary API."""
