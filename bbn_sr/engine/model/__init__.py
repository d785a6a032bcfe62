"""What a network is: its schema, nodes, tables, distributions and evidence. Nothing here solves one."""
