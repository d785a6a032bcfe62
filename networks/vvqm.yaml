# The structure follows section 3.2 of Kang et al. (2009). The paper's figures and tables were not at hand, so the
# checklists are ours, and the numbers in vvqm-tables.yaml are ours and illustrative.
format: 1
title: V&V quality model, for a failure rate
description: >
  The parameters a and b of the delayed S-shaped growth model, from V&V checklists, and the failure rate that they give.
  After Kang et al. (2009). The shipped numbers are illustrative. A fault, or defect, is a flaw in the software or in
  its specification.
tables: vvqm-tables.yaml

templates:
  level:
    nodes:
      quality: {title: Quality, role: quality, states: level}
      item:    {each: checklists, role: rating, states: rating, given: [quality], ranked: {function: mean}}

  first_phase:
    nodes:
      conversion:    {title: Conversion process, use: level}
      documentation: {title: Documentation, use: level}
      inspection:    {title: Inspection, use: level}
      conversion_density:
        {title: Defects from conversion, unit: defects per function point, support: positive, given: [conversion.quality]}
      documentation_density:
        {title: Defects from documentation, unit: defects per function point, support: positive, given: [documentation.quality]}
      defects_introduced:
        {title: Defects introduced, role: introduced, poisson: {mean: function_points * (conversion_density + documentation_density)}}
      detection:         {title: Share of the defects that inspection removes, given: [inspection.quality]}
      defects_found:     {title: Defects found, role: found, ask: true, binomial: {n: defects_introduced, p: detection}}
      defects_remaining: {title: Defects left, role: remaining, formula: defects_introduced - defects_found}

  later_phase:
    use: first_phase
    nodes:
      defects_found:     {binomial: {n: previous.defects_remaining + defects_introduced, p: detection}}
      defects_remaining: {formula: previous.defects_remaining + defects_introduced - defects_found}

nodes:
  function_points: {title: Function points, role: size, ask: true, support: positive, maximum: 100000, warn_above: 1500}
  test_time:       {title: Test time, unit: hours, ask: true, support: positive}
  goal:
    title: Unavailability goal
    description: If blank, 1e-4, as in Kang et al. (2009).
    ask: true
    support: probability
    table: 1e-4
  period:
    title: Period between surveillance tests
    description: If blank, 720 hours, the month of Kang et al. (2009).
    unit: hours
    ask: true
    support: positive
    table: 720
  border:
    title: Border between Adjacent and Far Above
    description: Your judgement. If blank, 10, since Kang et al. (2009) ask for a rate of the same order as the goal.
    unit: times the goal
    ask: true
    support: positive
    table: 10

  requirements: {title: Requirements, use: first_phase}
  design:       {title: Design, use: later_phase, with: {previous: requirements}}
  coding:       {title: Coding, use: later_phase, with: {previous: design}}
  integration:  {title: Integration, use: later_phase, with: {previous: coding}}

  testing:
    title: Testing
    nodes:
      documents: {title: Test documents, use: level}
      execution: {title: Test execution, use: level}
      resource:  {title: Resource for testing, use: level}
      overall:                    # good test cases that are badly run find little, and so do poor ones that are well run
        title: Overall testing quality
        states: level
        given: [documents.quality, execution.quality]
        ranked: {function: min}
        ask: false
      detection_rate: {title: Fault detection rate b, unit: per hour, support: positive, given: [overall, resource.quality]}

  failure_rate:
    title: Failure rate at the end of testing
    unit: per hour
    formula: integration.defects_remaining * testing.detection_rate ** 2 * test_time * exp(-testing.detection_rate * test_time)

outputs:
  residual_defects: integration.defects_remaining    # a
  detection_rate: testing.detection_rate             # b
  failure_rate: failure_rate
  test_time: test_time
  goal: goal
  period: period
  border: border

assumptions:
  - A checklist item is an indicator of its level. Given that level, the items are independent of one another.
  - What was not rated is unknown. It is never taken to be Medium.
  - Conversion and documentation add defects at a rate per function point. Inspection finds each one independently.
  - Inspection finds defects from earlier phases as easily as those of its own, and repairs add none.

scales:
  rating:
    High: The item is met in full, and further work was done that should clearly raise reliability.
    Medium: The item is met.
    Low: The item is not met, or only in part.
  level:
    High: Clearly better than safety-related software requires.
    Medium: All that safety-related software requires.
    Low: Less than safety-related software requires.

lists:
  checklists:
    requirements.conversion:
      correctness: The requirements state the system's needs correctly
      completeness: Every function, input and abnormal condition is covered
      consistency: No requirement contradicts another
      safety_analysis: The hazards are analysed and answered by requirements
    requirements.documentation: &documentation
      unambiguity: The documents can be read in one way only
      verifiability: Each statement can be checked
      style: The documents keep to their standard and are up to date
    requirements.inspection: &inspection
      formal_inspection: Formal inspection by an independent team
      traceability_analysis: Traceability analysis in both directions
      anomaly_resolution: Anomalies are recorded and closed
    design.conversion:
      correctness: The design meets the requirements correctly
      completeness: Every requirement is designed
      consistency: Interfaces, timing and data agree
      safety_analysis: The design adds no hazard
    design.documentation: *documentation
    design.inspection: *inspection
    coding.conversion:
      correctness: The code follows the design correctly
      completeness: Every element of the design is coded
      consistency: The coding standard is kept
      safety_analysis: The code adds no hazard
    coding.documentation: *documentation
    coding.inspection: *inspection
    integration.conversion:
      correctness: Modules and hardware are joined as planned
      completeness: Every interface is exercised
      consistency: The build is under configuration control
      safety_analysis: The integration adds no hazard
    integration.documentation: *documentation
    integration.inspection: *inspection
    testing.documents:
      plan: Test plan
      cases: Test cases and their coverage
      procedures: Test procedures
    testing.execution:
      conformance: The tests follow their procedures
      environment: The test environment is like the plant
      reporting: Results are checked and reported
    testing.resource:
      staff: Number and experience of the testers
      tools: Test tools and automation
      access: Access to the test facility
