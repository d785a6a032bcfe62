project: Revision A
notice: This evidence is illustrative.
observations: {function_points: 3}
tests: {demands: 2000, failures: 0}
