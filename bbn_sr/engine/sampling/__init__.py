"""Monte Carlo, for the nodes that cannot be solved exactly, and as a second opinion on those that can.

`estimates` gives a posterior from `runs` of `blocks`, which `conditioning` fits to observed counts by their `streams`.
`shared_draws` compares many variants of a network on the same draws. docs/methods/sampling.md has the mathematics.
"""
