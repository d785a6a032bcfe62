"""`case` and `reproduce`: one dossier for a reviewer, and its check."""
