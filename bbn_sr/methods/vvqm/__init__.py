"""`vvqm`: a failure rate from V&V checklists."""
