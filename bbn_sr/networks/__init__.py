"""Networks and their tables: our YAML, and the formats of other programs."""
