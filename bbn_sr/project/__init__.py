"""What all commands that take a project's evidence share: the evidence, assumptions, PFD, plans and cautions."""
