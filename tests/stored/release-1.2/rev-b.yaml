project: Revision B
notice: This evidence is illustrative.
goal: 1e-3
software: {version: "2.10", checksum: 9f2c41, scope: The bistable logic}
anomalies:
  file: tracker.csv
  found_in: Phase Found
  introduced_in: Phase Injected
  phases: {requirements: [], design: [HLD], implementation: [Code Review], test: [FAT]}
  leave_out: {Resolution: [Duplicate]}
  unfixed: {Resolution: [Deferred]}
tests: {demands: 1300, failures: 0, build: "2.10", profile: Report 8.1, oracle: Report 8.2}
builds_on: [{evidence: rev-a.yaml, credit: 0.1, reason: A tenth is like ours}]
observations: {function_points: 4}
