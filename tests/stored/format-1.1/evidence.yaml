# Evidence for the model sdlc: Five-phase life cycle of safety software
#
# Fill in what you know, and leave the rest blank. A blank means not observed: nothing is assumed in its place.
# Rate from the project's records, and note where each rating comes from.
# If you are unsure between states, give weights that say how well each fits, such as {Medium: 0.7, Low: 0.3}.
#
# For a quality:
#   High: A mature organisation kept strictly to the standards, and did more that clearly raises quality.
#   Medium: All that safety-related software requires was completed.
#   Low: Some of what safety-related software requires was not completed.
#
# For a rating:
#   High: Everything required was done well, and further work was done that should clearly raise reliability.
#   Medium: Everything required, or its equivalent, was done well.
#   Low: Some required work was left out or done poorly.
format: 1
model: sdlc
project: Illustrative trip logic
revision: B         # Revision
prepared_by: "V&V team"  # Prepared by
reviewed_by: PRA group  # Reviewed by

observations:
  # Required. A number, or a distribution such as {uniform: {low: 40, high: 70}}.
  function_points: 8         # Function points

  # ---- Requirements / Development
  # Usually left blank. If you give it, its ratings have no effect.
  requirements.development.quality:           # Quality (High, Medium, Low)
  requirements.development.development_planning:           # Development planning (High, Medium, Low)
  requirements.development.concept_documentation:           # Concept documentation (High, Medium, Low)
  requirements.development.requirements_specification:           # Software requirements specification (High, Medium, Low)
  requirements.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  requirements.development.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  requirements.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  requirements.development.security_analysis:           # Security analysis (High, Medium, Low)
  requirements.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  requirements.development.qualification_test_plan:           # Qualification test plan (High, Medium, Low)
  requirements.development.acceptance_test_plan:           # Acceptance test plan (High, Medium, Low)
  requirements.development.configuration_management:           # Configuration management (High, Medium, Low)
  requirements.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)

  # ---- Requirements / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  requirements.vv.quality:           # Quality (High, Medium, Low)
  requirements.vv.vv_planning:           # V&V planning (High, Medium, Low)
  requirements.vv.concept_documentation_evaluation:           # Concept documentation evaluation (High, Medium, Low)
  requirements.vv.requirements_allocation_analysis:           # Hardware, software and user requirements allocation analysis (High, Medium, Low)
  requirements.vv.requirements_evaluation:           # Software requirements evaluation (High, Medium, Low)
  requirements.vv.interface_analysis:           # Interface analysis (High, Medium, Low)
  requirements.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  requirements.vv.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  requirements.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  requirements.vv.security_analysis:           # Security analysis (High, Medium, Low)
  requirements.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  requirements.vv.qualification_test_plan:           # Qualification test plan (High, Medium, Low)
  requirements.vv.acceptance_test_plan:           # Acceptance test plan (High, Medium, Low)
  requirements.vv.configuration_management:           # Configuration management (High, Medium, Low)
  requirements.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  requirements.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Requirements
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  requirements.defects_found:           # Defects found

  # ---- Design / Development
  # Usually left blank. If you give it, its ratings have no effect.
  design.development.quality:           # Quality (High, Medium, Low)
  design.development.architecture_description:           # Software architecture description (High, Medium, Low)
  design.development.design_description:           # Software design description (High, Medium, Low)
  design.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  design.development.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  design.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  design.development.security_analysis:           # Security analysis (High, Medium, Low)
  design.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  design.development.component_test_plan:           # Component test plan (High, Medium, Low)
  design.development.integration_test_plan:           # Integration test plan (High, Medium, Low)
  design.development.component_test_design:           # Component test design (High, Medium, Low)
  design.development.integration_test_design:           # Integration test design (High, Medium, Low)
  design.development.qualification_test_design:           # Qualification test design (High, Medium, Low)
  design.development.acceptance_test_design:           # Acceptance test design (High, Medium, Low)
  design.development.configuration_management:           # Configuration management (High, Medium, Low)
  design.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)

  # ---- Design / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  design.vv.quality: Low       # Quality (High, Medium, Low)
  design.vv.design_evaluation:           # Software design evaluation (High, Medium, Low)
  design.vv.interface_analysis:           # Interface analysis (High, Medium, Low)
  design.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  design.vv.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  design.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  design.vv.security_analysis:           # Security analysis (High, Medium, Low)
  design.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  design.vv.component_test_plan:           # Component test plan (High, Medium, Low)
  design.vv.integration_test_plan:           # Integration test plan (High, Medium, Low)
  design.vv.component_test_design:           # Component test design (High, Medium, Low)
  design.vv.integration_test_design:           # Integration test design (High, Medium, Low)
  design.vv.qualification_test_design:           # Qualification test design (High, Medium, Low)
  design.vv.acceptance_test_design:           # Acceptance test design (High, Medium, Low)
  design.vv.configuration_management:           # Configuration management (High, Medium, Low)
  design.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  design.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Design
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  design.defects_found:           # Defects found

  # ---- Implementation / Development
  # Usually left blank. If you give it, its ratings have no effect.
  implementation.development.quality:           # Quality (High, Medium, Low)
  implementation.development.source_code:           # Source code and its documentation (High, Medium, Low)
  implementation.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  implementation.development.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  implementation.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  implementation.development.security_analysis:           # Security analysis (High, Medium, Low)
  implementation.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  implementation.development.component_test_cases:           # Component test cases (High, Medium, Low)
  implementation.development.integration_test_cases:           # Integration test cases (High, Medium, Low)
  implementation.development.qualification_test_cases:           # Qualification test cases (High, Medium, Low)
  implementation.development.acceptance_test_cases:           # Acceptance test cases (High, Medium, Low)
  implementation.development.component_test_procedure:           # Component test procedure (High, Medium, Low)
  implementation.development.integration_test_procedure:           # Integration test procedure (High, Medium, Low)
  implementation.development.qualification_test_procedure:           # Qualification test procedure (High, Medium, Low)
  implementation.development.configuration_management:           # Configuration management (High, Medium, Low)
  implementation.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  implementation.development.component_test_execution:           # Component test execution (High, Medium, Low)

  # ---- Implementation / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  implementation.vv.quality:           # Quality (High, Medium, Low)
  implementation.vv.source_code_evaluation:           # Evaluation of the source code and its documentation (High, Medium, Low)
  implementation.vv.interface_analysis:           # Interface analysis (High, Medium, Low)
  implementation.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  implementation.vv.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  implementation.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  implementation.vv.security_analysis:           # Security analysis (High, Medium, Low)
  implementation.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  implementation.vv.component_test_cases:           # Component test cases (High, Medium, Low)
  implementation.vv.integration_test_cases:           # Integration test cases (High, Medium, Low)
  implementation.vv.qualification_test_cases:           # Qualification test cases (High, Medium, Low)
  implementation.vv.acceptance_test_cases:           # Acceptance test cases (High, Medium, Low)
  implementation.vv.component_test_procedure:           # Component test procedure (High, Medium, Low)
  implementation.vv.integration_test_procedure:           # Integration test procedure (High, Medium, Low)
  implementation.vv.qualification_test_procedure:           # Qualification test procedure (High, Medium, Low)
  implementation.vv.component_test_execution:           # Component test execution (High, Medium, Low)
  implementation.vv.configuration_management:           # Configuration management (High, Medium, Low)
  implementation.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  implementation.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Implementation
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  implementation.defects_found:           # Defects found

  # ---- Test / Development
  # Usually left blank. If you give it, its ratings have no effect.
  test.development.quality:           # Quality (High, Medium, Low)
  test.development.integration_test_execution:           # Integration test execution (High, Medium, Low)
  test.development.qualification_test_execution:           # Qualification test execution (High, Medium, Low)
  test.development.acceptance_test_procedure:           # Acceptance test procedure (High, Medium, Low)
  test.development.acceptance_test_execution:           # Acceptance test execution (High, Medium, Low)
  test.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  test.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  test.development.security_analysis:           # Security analysis (High, Medium, Low)
  test.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  test.development.configuration_management:           # Configuration management (High, Medium, Low)
  test.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)

  # ---- Test / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  test.vv.quality:           # Quality (High, Medium, Low)
  test.vv.integration_test_execution:           # Integration test execution (High, Medium, Low)
  test.vv.qualification_test_execution:           # Qualification test execution (High, Medium, Low)
  test.vv.acceptance_test_procedure:           # Acceptance test procedure (High, Medium, Low)
  test.vv.acceptance_test_execution:           # Acceptance test execution (High, Medium, Low)
  test.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  test.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  test.vv.security_analysis:           # Security analysis (High, Medium, Low)
  test.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  test.vv.configuration_management:           # Configuration management (High, Medium, Low)
  test.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  test.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Test
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  test.defects_found: 2         # Defects found

  # ---- Installation and checkout / Development
  # Usually left blank. If you give it, its ratings have no effect.
  installation.development.quality:           # Quality (High, Medium, Low)
  installation.development.installation_procedure:           # Installation procedure (High, Medium, Low)
  installation.development.installation_and_checkout:           # Installation and checkout (High, Medium, Low)
  installation.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  installation.development.security_analysis:           # Security analysis (High, Medium, Low)
  installation.development.risk_analysis:           # Risk analysis (High, Medium, Low)

  # ---- Installation and checkout / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  installation.vv.quality:           # Quality (High, Medium, Low)
  installation.vv.installation_configuration_audit:           # Installation configuration audit (High, Medium, Low)
  installation.vv.installation_checkout:           # Installation checkout (High, Medium, Low)
  installation.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  installation.vv.security_analysis:           # Security analysis (High, Medium, Low)
  installation.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  installation.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)
  installation.vv.final_report:           # V&V final report (High, Medium, Low)

  # ---- Installation and checkout
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  installation.defects_found:           # Defects found

tests:
  # Count only independent demands, drawn from the operational profile and run on the final software. Unit and
  # regression tests do not count.
  demands: 500       # Demands
  # With demands, write 0 if none failed.
  failures: 0         # Failures among them

# Such as 1e-4. With one, the result has a test plan.
goal: 0.001     # Goal for the PFD

# If blank, 0.95.
confidence: 0.9       # Confidence wanted in the goal

claim_limit:
  # If blank, the model's.
  pfd: 0.001     # Lowest PFD that may be claimed
  source: Our licence  # Where that limit comes from

assume:
  # If blank, as published: shared. Give shared or independent.
  fault_sizes:           # Assumption: fault_sizes
  # If blank, as published: 1. Give a probability above 0 and at most 1.
  test_coverage:           # Assumption: test_coverage
  # If blank, as published: 1. Give a probability above 0 and at most 1.
  records: 0.8       # Assumption: records
  # If blank, as published: 0. Give a probability of 0 or more, under 1.
  repairs:           # Assumption: repairs
  # If blank, as published: 1. Give a number above 0.
  fault_size_factor:           # Assumption: fault_size_factor
  # If blank, as published: 1. Give a number above 0.
  size_factor:           # Assumption: size_factor
  # If blank, as published: 0. Give 0, 1 or 2.
  ratings_lower:           # Assumption: ratings_lower
  # If blank, as published: unknown. Give unknown, or a rating.
  unrated:           # Assumption: unrated

notes:
  design.vv.quality: Audit finding 7
