format: 1
title: Tables fitted to answers
about:
  model: sdlc
  family: conjugate
  expert_shape: normal
  weights: equal
  experts: {A: 0.5, B: 0.5}
  excluded: [C]
  reason: 'for C: Another kind of software; D withdrew every answer'
  withdrawn: {D: 1}
  command: bbn-sr fit answers.csv --family conjugate --exclude C --reason "Another kind of software"
  versions: {bbn-sr: 1.2.0, python: 3.11.7, numpy: 2.4.6, scipy: 1.17.1}
  inputs: {answers.csv: f2358404d729bfe9648dcf63f6d1492c0d29368ab1dcbfd4697815856071be99, networks/sdlc.yaml: ecf2f9220db7ece49c823b7a4acfbcc825f139fddc08e234fc28f88c9c5e4aaa, networks/sdlc-definitions.yaml: 3ad4a3cc3060ce45942ee01431f439a0a4a3dda582d2aa44954ce3945c129353, networks/sdlc-criteria.yaml: 8537633a673882e6befc5cfd7ea5a880dfc56052f6d6644ea29db8a540d2cd81, networks/sdlc-challenges.yaml: 2bdc5d083cf94083f7eb3bf9bbe31b8dd29f424a0fd4e0d102242452cdc6ba0d, networks/sdlc-tables.yaml: dad61bf92ea931ad874972b94235e9d98ac20b6454c3059d8db2b08f21f4de11}
entries:
  installation.defect_density/Medium: {gamma: {shape: 5.062171369695406, rate: 39.21268021797772}, about: {experts: [A, B], estimator: likelihood, excluded: [C, D], reason: 'for C: Another kind of software; D withdrew every answer', withdrawn: {D: 1}, whole_panel: {gamma: {shape: 2.757753213499148, rate: 13.054650935110066}}}}
