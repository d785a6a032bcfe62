"""Other lines of evidence on a program's reliability, each a published method."""
