# A small change to a tested program that runs on a platform. Every number is invented.
# The earlier parts are written in place so that the example is one file. Usually each has a file of its own.
format: 1
project: Revision B
notice: This evidence is illustrative. It describes no real software.
goal: 1e-4
software: {version: 2.1.0, scope: The trip logic with its platform}

observations:                     # the change alone
  function_points: 6
  requirements.defects_found: 2
  design.defects_found: 5
  implementation.defects_found: 4
  test.defects_found: 2
tests: {demands: 4000, failures: 0, build: 2.1.0}    # of the whole

builds_on:
  - evidence:
      project: Revision A
      observations:
        function_points: 53
        requirements.defects_found: 16
        design.defects_found: 38
        implementation.defects_found: 41
        test.defects_found: 25
      tests: {demands: 13000, failures: 0}
      service: {demands: 80, failures: 0}
    credit: 0.5
    reason: Half of its test scenarios have the same inputs and paths after the change
  - evidence:
      project: Platform
      observations: {function_points: 90}
      service: {demands: 200000, failures: 0}
    credit: 0.1
    reason: A tenth of its demands are like ours
