"""Reading and writing files of any kind, and the record of which were read."""
