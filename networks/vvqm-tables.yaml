format: 1
title: Illustrative tables of the V&V quality model
source: Ours. The figures and tables of Kang et al. (2009) were not at hand. The reason for each number is given above it.
notice: >
  The numbers of the vvqm model are illustrative: they come from neither experts nor data, and must not support a
  decision. Replace them with bbn-sr fit.

entries:
  # Prior of each level. Meeting the requirements is the most likely, and neither better nor worse is favoured.
  requirements.conversion.quality/High: 0.25
  requirements.conversion.quality/Medium: 0.5
  requirements.conversion.quality/Low: 0.25
  requirements.documentation.quality/High: 0.25
  requirements.documentation.quality/Medium: 0.5
  requirements.documentation.quality/Low: 0.25
  requirements.inspection.quality/High: 0.25
  requirements.inspection.quality/Medium: 0.5
  requirements.inspection.quality/Low: 0.25
  design.conversion.quality/High: 0.25
  design.conversion.quality/Medium: 0.5
  design.conversion.quality/Low: 0.25
  design.documentation.quality/High: 0.25
  design.documentation.quality/Medium: 0.5
  design.documentation.quality/Low: 0.25
  design.inspection.quality/High: 0.25
  design.inspection.quality/Medium: 0.5
  design.inspection.quality/Low: 0.25
  coding.conversion.quality/High: 0.25
  coding.conversion.quality/Medium: 0.5
  coding.conversion.quality/Low: 0.25
  coding.documentation.quality/High: 0.25
  coding.documentation.quality/Medium: 0.5
  coding.documentation.quality/Low: 0.25
  coding.inspection.quality/High: 0.25
  coding.inspection.quality/Medium: 0.5
  coding.inspection.quality/Low: 0.25
  integration.conversion.quality/High: 0.25
  integration.conversion.quality/Medium: 0.5
  integration.conversion.quality/Low: 0.25
  integration.documentation.quality/High: 0.25
  integration.documentation.quality/Medium: 0.5
  integration.documentation.quality/Low: 0.25
  integration.inspection.quality/High: 0.25
  integration.inspection.quality/Medium: 0.5
  integration.inspection.quality/Low: 0.25
  testing.documents.quality/High: 0.25
  testing.documents.quality/Medium: 0.5
  testing.documents.quality/Low: 0.25
  testing.execution.quality/High: 0.25
  testing.execution.quality/Medium: 0.5
  testing.execution.quality/Low: 0.25
  testing.resource.quality/High: 0.25
  testing.resource.quality/Medium: 0.5
  testing.resource.quality/Low: 0.25

  # Checklist items. With this variance an item agrees with a High or Low level 7 times in 10 and with a Medium one 5.5
  # times in 10, so one item is a hint and several that agree are strong evidence.
  requirements.conversion.correctness/variance: 0.05
  requirements.conversion.completeness/variance: 0.05
  requirements.conversion.consistency/variance: 0.05
  requirements.conversion.safety_analysis/variance: 0.05
  requirements.documentation.unambiguity/variance: 0.05
  requirements.documentation.verifiability/variance: 0.05
  requirements.documentation.style/variance: 0.05
  requirements.inspection.formal_inspection/variance: 0.05
  requirements.inspection.traceability_analysis/variance: 0.05
  requirements.inspection.anomaly_resolution/variance: 0.05
  design.conversion.correctness/variance: 0.05
  design.conversion.completeness/variance: 0.05
  design.conversion.consistency/variance: 0.05
  design.conversion.safety_analysis/variance: 0.05
  design.documentation.unambiguity/variance: 0.05
  design.documentation.verifiability/variance: 0.05
  design.documentation.style/variance: 0.05
  design.inspection.formal_inspection/variance: 0.05
  design.inspection.traceability_analysis/variance: 0.05
  design.inspection.anomaly_resolution/variance: 0.05
  coding.conversion.correctness/variance: 0.05
  coding.conversion.completeness/variance: 0.05
  coding.conversion.consistency/variance: 0.05
  coding.conversion.safety_analysis/variance: 0.05
  coding.documentation.unambiguity/variance: 0.05
  coding.documentation.verifiability/variance: 0.05
  coding.documentation.style/variance: 0.05
  coding.inspection.formal_inspection/variance: 0.05
  coding.inspection.traceability_analysis/variance: 0.05
  coding.inspection.anomaly_resolution/variance: 0.05
  integration.conversion.correctness/variance: 0.05
  integration.conversion.completeness/variance: 0.05
  integration.conversion.consistency/variance: 0.05
  integration.conversion.safety_analysis/variance: 0.05
  integration.documentation.unambiguity/variance: 0.05
  integration.documentation.verifiability/variance: 0.05
  integration.documentation.style/variance: 0.05
  integration.inspection.formal_inspection/variance: 0.05
  integration.inspection.traceability_analysis/variance: 0.05
  integration.inspection.anomaly_resolution/variance: 0.05
  testing.documents.plan/variance: 0.05
  testing.documents.cases/variance: 0.05
  testing.documents.procedures/variance: 0.05
  testing.execution.conformance/variance: 0.05
  testing.execution.environment/variance: 0.05
  testing.execution.reporting/variance: 0.05
  testing.resource.staff/variance: 0.05
  testing.resource.tools/variance: 0.05
  testing.resource.access/variance: 0.05

  # Defects per function point. At Medium, a phase's two means sum to about the published density of the matching phase
  # of sdlc (0.4, 0.8, 1.0, 0.4), with four fifths from conversion, where the technical decisions are made. High has 0.8
  # times as many and Low 1.25 times, near the ratios in sdlc. Shape 3 is about the spread of sdlc's design and code.
  requirements.conversion_density/High: {gamma: {shape: 3, rate: 11.7187}}
  requirements.conversion_density/Medium: {gamma: {shape: 3, rate: 9.375}}
  requirements.conversion_density/Low: {gamma: {shape: 3, rate: 7.5}}
  requirements.documentation_density/High: {gamma: {shape: 3, rate: 46.875}}
  requirements.documentation_density/Medium: {gamma: {shape: 3, rate: 37.5}}
  requirements.documentation_density/Low: {gamma: {shape: 3, rate: 30}}
  design.conversion_density/High: {gamma: {shape: 3, rate: 5.85937}}
  design.conversion_density/Medium: {gamma: {shape: 3, rate: 4.6875}}
  design.conversion_density/Low: {gamma: {shape: 3, rate: 3.75}}
  design.documentation_density/High: {gamma: {shape: 3, rate: 23.4375}}
  design.documentation_density/Medium: {gamma: {shape: 3, rate: 18.75}}
  design.documentation_density/Low: {gamma: {shape: 3, rate: 15}}
  coding.conversion_density/High: {gamma: {shape: 3, rate: 4.6875}}
  coding.conversion_density/Medium: {gamma: {shape: 3, rate: 3.75}}
  coding.conversion_density/Low: {gamma: {shape: 3, rate: 3}}
  coding.documentation_density/High: {gamma: {shape: 3, rate: 18.75}}
  coding.documentation_density/Medium: {gamma: {shape: 3, rate: 15}}
  coding.documentation_density/Low: {gamma: {shape: 3, rate: 12}}
  integration.conversion_density/High: {gamma: {shape: 3, rate: 11.7187}}
  integration.conversion_density/Medium: {gamma: {shape: 3, rate: 9.375}}
  integration.conversion_density/Low: {gamma: {shape: 3, rate: 7.5}}
  integration.documentation_density/High: {gamma: {shape: 3, rate: 46.875}}
  integration.documentation_density/Medium: {gamma: {shape: 3, rate: 37.5}}
  integration.documentation_density/Low: {gamma: {shape: 3, rate: 30}}

  # The share that inspection removes: means 0.85, 0.7 and 0.55, about those of sdlc for a small program's own defects.
  # a + b = 10 leaves a standard deviation of 0.11 to 0.15. Nothing at hand tells the phases apart.
  requirements.detection/High: {beta: {a: 8.5, b: 1.5}}
  requirements.detection/Medium: {beta: {a: 7, b: 3}}
  requirements.detection/Low: {beta: {a: 5.5, b: 4.5}}
  design.detection/High: {beta: {a: 8.5, b: 1.5}}
  design.detection/Medium: {beta: {a: 7, b: 3}}
  design.detection/Low: {beta: {a: 5.5, b: 4.5}}
  coding.detection/High: {beta: {a: 8.5, b: 1.5}}
  coding.detection/Medium: {beta: {a: 7, b: 3}}
  coding.detection/Low: {beta: {a: 5.5, b: 4.5}}
  integration.detection/High: {beta: {a: 8.5, b: 1.5}}
  integration.detection/Medium: {beta: {a: 7, b: 3}}
  integration.detection/Low: {beta: {a: 5.5, b: 4.5}}

  # Overall testing quality. Equal weights favour neither part. At 3, the weaker part counts three times the stronger.
  # The variance is small, because the node only sums up its two parts.
  testing.overall/weight/testing.documents.quality: 3
  testing.overall/weight/testing.execution.quality: 3
  testing.overall/variance: 0.01

  # b per hour, by overall quality and then resource. At Medium and Medium the mean, 2e-3, is just above the 1.54e-3 that
  # ten faults need after a year of testing, which makes the ratings matter. That case still misses the goal: the mean b
  # passes, but its spread puts the mean failure rate at 2.2 times the goal. A step of quality
  # multiplies it by 1.5, and a step of resource by 1.25: more effort helps less than better tests. Shape 16 is a
  # standard deviation of a quarter of the mean. The failure rate is very sensitive to all of these.
  testing.detection_rate/High/High: {gamma: {shape: 16, rate: 4266.7}}
  testing.detection_rate/High/Medium: {gamma: {shape: 16, rate: 5333.3}}
  testing.detection_rate/High/Low: {gamma: {shape: 16, rate: 6666.7}}
  testing.detection_rate/Medium/High: {gamma: {shape: 16, rate: 6400}}
  testing.detection_rate/Medium/Medium: {gamma: {shape: 16, rate: 8000}}
  testing.detection_rate/Medium/Low: {gamma: {shape: 16, rate: 10000}}
  testing.detection_rate/Low/High: {gamma: {shape: 16, rate: 9600}}
  testing.detection_rate/Low/Medium: {gamma: {shape: 16, rate: 12000}}
  testing.detection_rate/Low/Low: {gamma: {shape: 16, rate: 15000}}
