# Part of sdlc.yaml.
format: 1

assumptions:
  - A rating is an indicator of its activity's quality. Given that quality, ratings are independent of one another.
  - The qualities of the ten activities are independent until the evidence links them.
  - What was not rated is unknown. It is never taken to be Medium.
  - Development adds defects at a rate per function point. V&V finds each one independently, and repairs add none.
  - All defects from earlier phases are equally easy to find in a given phase.
  - All residual defects share one fault size s, and PFD = 1 - (1 - s)^N.

# A dossier has the first of these on its first page, and the others in its section on the limits.
limits:
  - >
    The result is an inference from expert judgement, with shipped tables that were read from a transcription and a
    generic fault size. The model was never tested against failures in service. On real projects, none of them nuclear,
    its 90% interval, as shipped, held the count of defects for only 36% of 270 business projects and 78% of 27 at NASA,
    where 19% had more defects than it allowed.
  - >
    Too many defects is the unsafe side. Of the business projects (Huijgens 2017), 3% had more than the interval allowed
    and 61% fewer; of NASA's (Software Engineering Laboratory), 4% had fewer. Only their sizes were used, so neither set
    tests the ratings or the PFD.
  - >
    For Tokeneer, a high-integrity program, it expects 5.66 residual defects (90%: 0 to 20), and 4 were reported after
    release. That is one project, and a lower bound.
  - >
    For typical software, 77% of the model's residual defects are made in test and installation, which real logs barely
    record. The part of the model that matters most is the least tested.
  - >
    With the shipped tables, most of the PFD's spread comes from the fault size, and not from the project's evidence.
  - >
    Many ratings that agree make a quality nearly certain. If one assessor's bias runs through them all, that certainty
    is overstated.

# The meanings follow section 2.2 of Kang et al. (2017).
scales:
  rating:
    High: Everything required was done well, and further work was done that should clearly raise reliability.
    Medium: Everything required, or its equivalent, was done well.
    Low: Some required work was left out or done poorly.
  quality:
    High: A mature organisation kept strictly to the standards, and did more that clearly raises quality.
    Medium: All that safety-related software requires was completed.
    Low: Some of what safety-related software requires was not completed.

# The ids and titles are ours, after the tasks of IEEE Std 1012.
lists:
  attributes:
    requirements.development:
      development_planning: Development planning
      concept_documentation: Concept documentation
      requirements_specification: Software requirements specification
      traceability_analysis: Traceability analysis
      criticality_analysis: Criticality analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      qualification_test_plan: Qualification test plan
      acceptance_test_plan: Acceptance test plan
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
    requirements.vv:
      vv_planning: V&V planning
      concept_documentation_evaluation: Concept documentation evaluation
      requirements_allocation_analysis: Hardware, software and user requirements allocation analysis
      requirements_evaluation: Software requirements evaluation
      interface_analysis: Interface analysis
      traceability_analysis: Traceability analysis
      criticality_analysis: Criticality analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      qualification_test_plan: Qualification test plan
      acceptance_test_plan: Acceptance test plan
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
      activity_summary_report: V&V activity summary report
    design.development:
      architecture_description: Software architecture description
      design_description: Software design description
      traceability_analysis: Traceability analysis
      criticality_analysis: Criticality analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      component_test_plan: Component test plan
      integration_test_plan: Integration test plan
      component_test_design: Component test design
      integration_test_design: Integration test design
      qualification_test_design: Qualification test design
      acceptance_test_design: Acceptance test design
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
    design.vv:
      design_evaluation: Software design evaluation
      interface_analysis: Interface analysis
      traceability_analysis: Traceability analysis
      criticality_analysis: Criticality analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      component_test_plan: Component test plan
      integration_test_plan: Integration test plan
      component_test_design: Component test design
      integration_test_design: Integration test design
      qualification_test_design: Qualification test design
      acceptance_test_design: Acceptance test design
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
      activity_summary_report: V&V activity summary report
    implementation.development:
      source_code: Source code and its documentation
      traceability_analysis: Traceability analysis
      criticality_analysis: Criticality analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      component_test_cases: Component test cases
      integration_test_cases: Integration test cases
      qualification_test_cases: Qualification test cases
      acceptance_test_cases: Acceptance test cases
      component_test_procedure: Component test procedure
      integration_test_procedure: Integration test procedure
      qualification_test_procedure: Qualification test procedure
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
      component_test_execution: Component test execution
    implementation.vv:
      source_code_evaluation: Evaluation of the source code and its documentation
      interface_analysis: Interface analysis
      traceability_analysis: Traceability analysis
      criticality_analysis: Criticality analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      component_test_cases: Component test cases
      integration_test_cases: Integration test cases
      qualification_test_cases: Qualification test cases
      acceptance_test_cases: Acceptance test cases
      component_test_procedure: Component test procedure
      integration_test_procedure: Integration test procedure
      qualification_test_procedure: Qualification test procedure
      component_test_execution: Component test execution
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
      activity_summary_report: V&V activity summary report
    test.development:
      integration_test_execution: Integration test execution
      qualification_test_execution: Qualification test execution
      acceptance_test_procedure: Acceptance test procedure
      acceptance_test_execution: Acceptance test execution
      traceability_analysis: Traceability analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
    test.vv:
      integration_test_execution: Integration test execution
      qualification_test_execution: Qualification test execution
      acceptance_test_procedure: Acceptance test procedure
      acceptance_test_execution: Acceptance test execution
      traceability_analysis: Traceability analysis
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      configuration_management: Configuration management
      reviews_and_audits: Reviews and audits
      activity_summary_report: V&V activity summary report
    installation.development:
      installation_procedure: Installation procedure
      installation_and_checkout: Installation and checkout
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
    installation.vv:
      installation_configuration_audit: Installation configuration audit
      installation_checkout: Installation checkout
      hazard_analysis: Hazard analysis
      security_analysis: Security analysis
      risk_analysis: Risk analysis
      activity_summary_report: V&V activity summary report
      final_report: V&V final report

# For `size` in evidence: the least and the most lines of code for one function point. Published ratios disagree
# widely, so each is a whole range, and never its average.
size_units:
  C:        {ratio: [39, 333], source: "QSM's Function Point Languages Table 5.0"}
  C++:      {ratio: [25, 80], source: "QSM's Function Point Languages Table 5.0"}
  Assembly: {ratio: [25, 320], source: "QSM's Function Point Languages Table 5.0"}
  Ada:      {ratio: [49, 205], source: "COCOMO II for the least, and QSM's table 4.0 for the most"}
