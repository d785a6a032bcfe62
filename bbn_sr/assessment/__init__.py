"""The commands that assess a project, and hand the result over."""
