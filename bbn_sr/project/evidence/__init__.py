"""A project's evidence: its reader, and its form."""
