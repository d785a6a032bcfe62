"""The tables and charts that several results for a project show."""
