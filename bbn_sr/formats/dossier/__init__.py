"""A dossier: the case file that asks for one, the inputs that it gathers, and its ZIP."""
