"""Software that builds on earlier software: its parts, the credit for their demands, and the PFD of the whole."""
