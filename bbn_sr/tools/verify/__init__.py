"""`verify`: the papers' figures, computed again."""
