"""Files, encodings, YAML, CSV and XLSX, and the account of what was read. Nothing here knows the domain."""
