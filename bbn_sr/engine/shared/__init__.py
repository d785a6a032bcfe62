"""Unknowns that a whole chain of counts shares. The chain is solved for each of their values, and mixed.

`unknowns` finds them in a network's structure, and `lattice` holds the prior of those that are numbers. `refinement`
chooses their values, and `mixture` adds up the results. docs/methods/counts.md has the mathematics.
"""
