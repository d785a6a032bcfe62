format: 1
title: Five-phase life cycle of safety software
description: >
  Residual defects and the probability of failure on demand, from a project's size and the quality of its development
  and V&V. After Kang et al. (2017), Lee et al. (2018) and NUREG/CR-7233 (Chu et al. 2018). A defect is a flaw in the
  software or in its specification. Function points measure how much the software does.
include:
  - sdlc-definitions.yaml    # what the ratings mean, the 125 attributes, and the assumptions
  - sdlc-criteria.yaml       # how to rate each attribute
  - sdlc-challenges.yaml     # what bbn-sr stress tries in their place
tables: sdlc-tables.yaml
claim_limit:
  pfd: 1e-4
  source: The United Kingdom's guide T/AST/046, appendix 3, for one computer-based safety system

templates:
  activity:
    nodes:
      quality:   {title: Quality, role: quality, states: quality}
      attribute: {each: attributes, role: rating, states: rating, given: [quality]}

  first_phase:
    nodes:
      development:        {title: Development, use: activity}
      vv:                 {title: V&V, use: activity}
      defect_density:
        title: Defect density
        description: The defects that the phase's work brings in, whether or not they are ever found, over the size of the software.
        role: density
        unit: defects per function point
        given: [development.quality]
      defects_introduced: {title: Defects introduced, role: introduced, poisson: {mean: function_points * defect_density}}
      detection_current:
        title: Detection probability for this phase's defects
        description: The chance that a defect which this phase brought in is found and removed before the phase ends.
        role: detection
        given: [vv.quality, complexity]
      found_current:      {title: This phase's defects found, binomial: {n: defects_introduced, p: detection_current}}
      defects_found:      {title: Defects found, role: found, ask: true, formula: found_current}
      defects_remaining:  {title: Defects left, role: remaining, formula: defects_introduced - defects_found}

  later_phase:
    use: first_phase
    nodes:
      detection_previous:
        title: Detection probability for earlier defects
        description: The chance that a defect which earlier phases left is found and removed in this phase.
        given: [vv.quality, complexity]
      found_previous:     {title: Earlier defects found, binomial: {n: previous.defects_remaining, p: detection_previous}}
      defects_found:      {formula: found_current + found_previous}
      defects_remaining:  {formula: previous.defects_remaining + defects_introduced - defects_found}

nodes:
  function_points: {title: Function points, role: size, ask: true, support: positive, maximum: 100000, warn_above: 1500}
  complexity:
    title: Complexity
    band: {of: function_points, span: [0, 1500], states: {Low: {below: 100}, Medium: {up_to: 1000}, High: {}}}

  requirements:   {title: Requirements, use: first_phase}
  design:         {title: Design, use: later_phase, with: {previous: requirements}}
  implementation: {title: Implementation, use: later_phase, with: {previous: design}}
  test:
    title: Test
    use: later_phase
    with: {previous: implementation}
    nodes:                        # the developers test too
      detection_current:  {given: [development.quality, vv.quality, complexity]}
      detection_previous: {given: [development.quality, vv.quality, complexity]}
  installation:   {title: Installation and checkout, use: later_phase, with: {previous: test}}

  fault_size: {title: Fault size, unit: probability that a demand meets a given defect, support: probability}

outputs:
  residual_defects: installation.defects_remaining
  fault_size: fault_size
