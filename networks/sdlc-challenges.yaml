# Part of sdlc.yaml: what bbn-sr stress puts in place of each assumption. It also serves a life cycle that has no
# challenges of its own. The values are ours: figures to probe with, and no estimates for any one project.
format: 1

challenges:
  fault_sizes:
    value: independent
    together: true
    reason: >
      Within one product, the failure rates of defects differ by orders of magnitude (Adams 1984). Clean tests then do
      not show that every defect is small.
  test_coverage:
    value: 0.9
    together: true
    reason: A test cannot reveal a defect when its expected result comes from the same wrong requirement.
  records:
    value: 0.5
    together: true
    reason: Defects that are mended on the spot are often not reported, and few reports look like few defects.
  repairs:
    value: 0.07
    together: true
    reason: A repair is a change, and changes bring defects.
  links:
    value: 0.85
    reason: >
      One team runs all phases, and in real anomaly logs their densities move together. This is the spread that
      calibrate finds among the 270 projects of the EBSPM repository.
  fault_size_factor:
    value: 3
    reason: The fault size comes from other software, and from few failures.
  size_factor:
    value: 1.25
    reason: Two counts of the function points of one program differ.
  ratings_lower:
    value: 1
    reason: One generous assessor moves all ratings the same way.
  unrated:
    value: Low
    reason: Work may be left unrated because it was not done.
