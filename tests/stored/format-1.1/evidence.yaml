# Evidence for the model sdlc: Five-phase life cycle of safety software
#
# Fill in what you know, and leave the rest blank. A blank means not observed: nothing is assumed in its place.
# Rate from the project's records, and note where each rating comes from.
# If you are unsure between states, give weights that say how well each fits, such as {Medium: 0.7, Low: 0.3}.
# The criteria are model-written guidance, after the tasks of IEEE Std 1012. They are not the definitions that the
# experts of NUREG/CR-7233 were given.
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
  # Deciding how the software will be built: life cycle, roles, standards, tools and schedule. Look for the approved
  # development plan and its revisions. Low if work began before approval, or practice departs from the plan
  # unrecorded. High if the plan also draws on measured defect data from earlier projects and sets exit criteria that
  # were enforced.
  requirements.development.development_planning:           # Development planning (High, Medium, Low)
  # Stating what the plant needs from the system, and which part falls to software. Look for the system requirements,
  # the design basis and the architecture study. Low if safety functions, operating modes or constraints are missing
  # or contradict one another. High if alternatives were also compared, and operators confirmed the concept on
  # scenarios or a prototype.
  requirements.development.concept_documentation:           # Concept documentation (High, Medium, Low)
  # Writing down each function, timing, accuracy, interface and response to faults. Look for the baselined
  # specification. Low if requirements are vague, untestable or still open, or abnormal inputs are ignored. High if
  # the safety logic is also written in a formal or executable notation and checked for completeness and consistency.
  requirements.development.requirements_specification:           # Software requirements specification (High, Medium, Low)
  # Linking each software requirement to the system requirement that calls for it, and back. Look for the developers'
  # first trace matrix. Low if a system requirement reaches no software requirement, or one has no origin. High if
  # each link also carries its rationale, and a tool flags it whenever either end changes.
  requirements.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Giving each software function an integrity level from the consequences of its failure. Look for the classification
  # scheme and the list of levels. Low if functions are unclassified, or ranked down without a reason. High if the
  # levels were also checked against the plant's risk model, and doubtful functions were raised.
  requirements.development.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  # Finding how the required behaviour, or its absence, could put the plant in danger. Look for the preliminary hazard
  # list and the safety requirements derived from it. Low if hazards lead to no requirement, or spurious action is
  # ignored. High if two different methods, such as fault trees and HAZOP, were applied and their findings reconciled.
  requirements.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Identifying threats to the proposed system and turning them into requirements. Look for the threat assessment, the
  # asset list and requirements on access and data integrity. Low if remote access, maintenance ports or the
  # development environment go unconsidered. High if specialists also modelled attack paths, and whole paths were
  # removed from the concept.
  requirements.development.security_analysis:           # Security analysis (High, Medium, Low)
  # Listing what could derail the project at its outset, such as new technology, unsettled needs or scarce skills.
  # Look for the first risk register. Low if risks lack owners or responses, or the register was written once and
  # shelved. High if the largest uncertainties were also settled by feasibility studies before requirements were
  # frozen.
  requirements.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Planning how the developers will show that the finished software meets its specification. Look for a plan with
  # scope, environment, responsibilities and pass criteria. Low if classes of requirement, such as timing, have no
  # means of test. High if testers also helped to word the requirements, and statistical testing on plant demands is
  # planned.
  requirements.development.qualification_test_plan:           # Qualification test plan (High, Medium, Low)
  # Agreeing with the customer what must be shown before delivery. Look for the supplier's acceptance plan with the
  # customer's approval. Low if the terms of acceptance are undefined, or left until the software exists. High if
  # plant staff also contributed operating and accident scenarios, and time is reserved for long runs.
  requirements.development.acceptance_test_plan:           # Acceptance test plan (High, Medium, Low)
  # Setting up version and change control, and placing the requirements under it. Look for the configuration plan, the
  # first baseline and change requests. Low if several versions of the specification circulate, or edits bypass
  # approval. High if tools also enforce the approvals, and every change has a recorded analysis of its impact.
  requirements.development.configuration_management:           # Configuration management (High, Medium, Low)
  # The developers' own examination of the plans and requirements before design starts. Look for review minutes,
  # checklists and action lists. Low if the review was only a signature, or its actions remain open. High if
  # structured inspections also involved plant and hardware engineers, and their yield was measured and acted on.
  requirements.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)

  # ---- Requirements / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  requirements.vv.quality:           # Quality (High, Medium, Low)
  # Choosing the V&V tasks, methods and staff that the integrity level calls for. Look for the V&V plan and the
  # organisation chart. Low if required tasks are omitted, or the team depends on the developers for budget or
  # direction. High if the plan also adds diverse techniques and tools, and is revised from what each phase finds.
  requirements.vv.vv_planning:           # V&V planning (High, Medium, Low)
  # Judging independently whether the proposed system would meet the plant's needs. Look for the evaluation report on
  # the concept and its anomaly reports. Low if the evaluators only summarised the documents, or left feasibility and
  # constraints unquestioned. High if they also tested the concept against their own simulations or operating
  # experience from similar systems.
  requirements.vv.concept_documentation_evaluation:           # Concept documentation evaluation (High, Medium, Low)
  # Checking how functions are divided among hardware, software and operators. Look for an allocation table with the
  # verifiers' findings. Low if a function falls to nobody, or to a part that cannot meet its timing or accuracy. High
  # if budgets for response time and operator workload were also recalculated independently, including degraded modes.
  requirements.vv.requirements_allocation_analysis:           # Hardware, software and user requirements allocation analysis (High, Medium, Low)
  # Examining every software requirement for correctness, consistency, completeness and testability. Look for findings
  # by requirement, with their resolution. Low if only a sample or the format was checked, or ambiguities were
  # accepted. High if the verifiers also built their own model of the specification and proved or simulated its safety
  # properties.
  requirements.vv.requirements_evaluation:           # Software requirements evaluation (High, Medium, Low)
  # Checking what the specification says of exchanges with sensors, actuators, operators and other systems. Look for
  # the report on the external interfaces. Low if units, ranges, rates or behaviour on signal loss went unchecked.
  # High if each interface was also compared with the other party's own documents and confirmed with its engineers.
  requirements.vv.interface_analysis:           # Interface analysis (High, Medium, Low)
  # Verifying that system and software requirements correspond in both directions. Look for the verifiers' trace
  # report and the gaps it raised. Low if the developers' matrix was accepted without reading the linked text. High if
  # the verifiers also rebuilt the trace from the source documents, down to the plant's safety analysis, and explained
  # every difference.
  requirements.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Confirming the integrity levels that were assigned to the requirements. Look for an independent review of the
  # classification. Low if levels were copied without challenge, or the depth of V&V ignores them. High if the
  # verifiers also derived the levels afresh from failure consequences, including those of support and diagnostic
  # functions.
  requirements.vv.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  # Assessing independently which requirements bear on system hazards, and whether they control them. Look for the V&V
  # hazard report for the specification. Low if it repeats the developers' list, or omits hazards that software itself
  # creates. High if a different method, such as analysis of unsafe control actions, was also used and its findings
  # changed the requirements.
  requirements.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Checking that the security requirements answer the identified threats without hindering safety functions. Look for
  # a comparison of threats with requirements. Low if a threat has no answer and no anomaly was raised. High if
  # independent specialists also wrote misuse cases of their own and followed each to a requirement.
  requirements.vv.security_analysis:           # Security analysis (High, Medium, Low)
  # Giving management an independent view of early technical and project risks. Look for the V&V risk report and its
  # recommendations. Low if unstable requirements or an unrealistic schedule pass without comment. High if risks were
  # also ranked using evidence from comparable projects, and V&V effort was moved towards the worst.
  requirements.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Planning independent tests of the software against its requirements, or verifying the developers' plan where the
  # integrity level allows. Look for the V&V qualification plan. Low if coverage of the requirements or the pass
  # criteria went unexamined. High if it also provides a separate test bench and an independently built source of
  # expected results.
  requirements.vv.qualification_test_plan:           # Qualification test plan (High, Medium, Low)
  # Planning how V&V will show that the system is fit for its use in the plant. Look for the V&V acceptance plan,
  # traced to the users' needs. Low if it merely repeats qualification, or disregards the operating environment. High
  # if it also takes its demands from plant transients, and justifies their number by a reliability target.
  requirements.vv.acceptance_test_plan:           # Acceptance test plan (High, Medium, Low)
  # Assessing whether the project's change control is adequate from the start. Look for the verifiers' assessment of
  # the configuration process and the requirements baseline. Low if they worked from uncontrolled drafts, or never
  # examined the process. High if they also followed real change requests from end to end, and had the weaknesses
  # mended.
  requirements.vv.configuration_management:           # Configuration management (High, Medium, Low)
  # Taking an independent part in the requirements review and in management's decision to proceed. Look for V&V
  # comments, audit notes and records of closure. Low if V&V was absent, or its objections went unanswered. High if it
  # also audited the developers' working practice, and held design back until serious findings were closed.
  requirements.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  # Summing up the V&V of the concept and requirements for those who authorise design. Look for the issued report,
  # with tasks and anomalies. Low if it came after design began, or omits open anomalies. High if it also analyses why
  # requirements were faulty, and names what design V&V must watch.
  requirements.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Requirements
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  requirements.defects_found:           # Defects found

  # ---- Design / Development
  # Usually left blank. If you give it, its ratings have no effect.
  design.development.quality:           # Quality (High, Medium, Low)
  # Dividing the software into components, and fixing their scheduling, communication and separation. Look for the
  # architecture document with timing and memory budgets. Low if execution is not shown to be deterministic, or safety
  # and other functions mingle. High if simpler structures were also sought, and fault containment was shown by
  # analysis or a prototype.
  design.development.architecture_description:           # Software architecture description (High, Medium, Low)
  # Detailing each component's logic, data and error handling so that it can be coded without guessing. Look for the
  # detailed design, state diagrams and data dictionary. Low if programmers must invent behaviour, or the description
  # was written after the code. High if the design is also an executable or formal model whose properties were
  # checked.
  design.development.design_description:           # Software design description (High, Medium, Low)
  # Showing where the design fulfils each requirement, and why each design element exists. Look for the matrix from
  # requirements to components. Low if requirements are unallocated, or features appear that nobody asked for. High if
  # the links also reach individual states and function blocks, and are checked automatically at every revision.
  design.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Carrying integrity levels from functions down to the components that perform them. Look for the component
  # classification with its argument for separation. Low if a component of lower level can disturb a higher one. High
  # if freedom from interference was also demonstrated for shared memory, processor time and communication.
  design.development.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  # Working out how components and their interactions could fail dangerously. Look for a failure modes analysis of the
  # design and the updated hazard log. Low if shared resources, stale data or common causes are passed over. High if
  # software fault trees also reach each component, and the design was changed to remove hazards rather than detect
  # them.
  design.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Building protection into the architecture through boundaries, privileges and checks on incoming data. Look for the
  # security design and its data flow diagrams. Low if a security requirement has no mechanism, or a path from outside
  # is unguarded. High if defences are also layered, and the exposed surface was measured and reduced.
  design.development.security_analysis:           # Security analysis (High, Medium, Low)
  # Reassessing risks in the light of design choices, such as bought components, tight margins and complex algorithms.
  # Look for the register as revised at design reviews. Low if previously developed software or processor load is
  # taken on trust. High if risky choices were also prototyped, and fallback designs were prepared.
  design.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Settling how the developers will test each unit alone. Look for a plan that names the units, harnesses and
  # coverage targets. Low if units are exempted without reason, or no measure of coverage is set. High if targets also
  # exceed what the standard asks, for instance by a required mutation score.
  design.development.component_test_plan:           # Component test plan (High, Medium, Low)
  # Fixing the order in which units and hardware are joined, and what is tested at each step. Look for the integration
  # sequence with its stubs and rigs. Low if everything is to be joined at once. High if target hardware is also
  # brought in early, with regression tests after every increment.
  design.development.integration_test_plan:           # Integration test plan (High, Medium, Low)
  # Choosing the techniques and features for each unit's tests from its detailed design. Look for unit test design
  # specifications. Low if only nominal behaviour is addressed, without limits or error branches. High if decision
  # tables or state models also yield the tests systematically, with an argument that they are complete.
  design.development.component_test_design:           # Component test design (High, Medium, Low)
  # Working out how the exchanges between components will be exercised. Look for test designs that refer to the
  # architecture's interfaces. Low if sequencing, timing or the passing on of errors is left out. High if the designs
  # also inject faults between components and cover every coupling of data and control.
  design.development.integration_test_design:           # Integration test design (High, Medium, Low)
  # Devising, for each requirement, the way in which the complete software will be shown to meet it. Look for the
  # developers' designs, grouped by function. Low if performance, mode changes or self-diagnostics have no approach.
  # High if combinations of inputs and modes are also covered by a systematic method.
  design.development.qualification_test_design:           # Qualification test design (High, Medium, Low)
  # Turning the agreed terms of acceptance into scenarios for the delivered system. Look for scenario outlines that
  # the customer has seen. Low if start-up, maintenance, bypass or recovery is missing. High if operators also walked
  # through the scenarios, and events recorded at similar plants were added.
  design.development.acceptance_test_design:           # Acceptance test design (High, Medium, Low)
  # Keeping design documents and models in step with the requirements baseline. Look for the design baseline and the
  # change board's decisions. Low if the design answers an outdated specification, or models are outside version
  # control. High if a changed requirement also marks the affected design automatically, and status is audited
  # regularly.
  design.development.configuration_management:           # Configuration management (High, Medium, Low)
  # Peer examination of the architecture and the detailed design before coding. Look for preliminary and critical
  # design review records. Low if components were skipped, or authors approved their own work. High if experienced
  # designers from other projects also inspected it, with checklists built from past design faults.
  design.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)

  # ---- Design / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  design.vv.quality: Low       # Quality (High, Medium, Low)
  # Judging independently whether the design is a correct, complete and testable answer to the requirements. Look for
  # evaluation findings for each component. Low if algorithms, timing or error handling were not examined. High if the
  # verifiers also applied model checking or their own simulation to the safety logic.
  design.vv.design_evaluation:           # Software design evaluation (High, Medium, Low)
  # Verifying that components agree with one another, and with the hardware, on what they exchange. Look for a checked
  # list of internal interfaces. Low if types, protocols or initial values were compared on one side only. High if
  # worst-case message timing and corrupted or lost messages were also analysed for every link.
  design.vv.interface_analysis:           # Interface analysis (High, Medium, Low)
  # Confirming that the design elements really do what their linked requirements say. Look for the V&V trace report on
  # the design. Low if only the presence of links was counted, or unintended functions went unreported. High if an
  # independent backward pass also accounted for every design element, including derived requirements.
  design.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Reviewing whether the chosen architecture leaves the assigned integrity levels valid. Look for the verifiers'
  # update of the levels, by component. Low if claims of partitioning were accepted without evidence. High if they
  # also mapped the dependencies themselves, and widened V&V to whatever can affect a critical component.
  design.vv.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  # Verifying that the design carries out each safety requirement and brings no further hazard. Look for the
  # independent design hazard report, with a verdict on each safeguard. Low if safeguards are merely listed, or design
  # changes escaped reassessment. High if the verifiers also postulated multiple and common-cause failures, and
  # followed them through to the plant.
  design.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Evaluating whether the designed controls meet the security requirements. Look for an independent review of the
  # security architecture. Low if trust boundaries, bought components or the controls' effects on safety were not
  # considered. High if attack trees were also developed against the actual design, and the weaknesses found were
  # designed out.
  design.vv.security_analysis:           # Security analysis (High, Medium, Low)
  # Reporting independently on the risks that the design leaves for coding and testing. Look for updated V&V risk
  # findings and management's replies. Low if thin margins or recurring design anomalies were not escalated. High if
  # measures of complexity and change were also used to pick components for deeper verification.
  design.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Preparing, or verifying, the plan for independent tests of single units. Look for the V&V component plan and its
  # check against the design. Low if critical units are outside its scope, or the criteria for completion are unclear.
  # High if it also calls for different tools from the developers', qualified for the purpose.
  design.vv.component_test_plan:           # Component test plan (High, Medium, Low)
  # Establishing how V&V will test the assembled components, or confirming that the developers' plan suffices. Look
  # for the plan with its trace to the architecture. Low if redundant channels or hardware interfaces are not provided
  # for. High if it also schedules stress and failure tests on representative hardware under the verifiers' own
  # control.
  design.vv.integration_test_plan:           # Integration test plan (High, Medium, Low)
  # Deriving independent unit test approaches from the design, or checking those supplied. Look for V&V test designs
  # and their review notes. Low if they were inferred from code, or ignore numerical accuracy. High if a separately
  # written reference model also predicts the results for every critical algorithm.
  design.vv.component_test_design:           # Component test design (High, Medium, Low)
  # Specifying how V&V will provoke errors at the joins between components. Look for independent designs, traced to
  # interface requirements. Low if they duplicate unit tests and never cross a boundary. High if they also aim at
  # races, overload and loss of synchronisation that the interface analysis suggested.
  design.vv.integration_test_design:           # Integration test design (High, Medium, Low)
  # Laying out the verifiers' approach to validating each software requirement. Look for V&V designs with a table of
  # requirement coverage. Low if uncovered requirements go unnoticed, or invalid inputs are not addressed. High if the
  # designs also try to refute each safety property, using random or model-based generation.
  design.vv.qualification_test_design:           # Qualification test design (High, Medium, Low)
  # Shaping independent trials of the system as the plant will use it. Look for V&V acceptance designs and the
  # operating profile behind them. Low if the profile is unstated, or unlike real service. High if it is also
  # quantified from the plant's risk assessment, and includes rare accident sequences.
  design.vv.acceptance_test_design:           # Acceptance test design (High, Medium, Low)
  # Checking that the design under evaluation is the controlled one, and that changes return to V&V. Look for baseline
  # assessments and the verifiers' log of changes. Low if revised designs were not verified again. High if the
  # verifiers also compared successive baselines themselves, to catch undeclared changes.
  design.vv.configuration_management:           # Configuration management (High, Medium, Low)
  # Bringing independent findings to the design reviews, and auditing how the design was produced. Look for V&V
  # submissions and audit reports. Low if coding was approved over unresolved serious findings without justification.
  # High if the verifiers also led in-depth audits of the critical components, and confirmed each correction at its
  # source.
  design.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  # Reporting what design V&V did and found, and whether coding may proceed. Look for the phase report with the state
  # of each anomaly. Low if it gives no conclusion, or hides tasks that were skipped. High if it also shows which
  # faults escaped requirements V&V, and what was changed as a result.
  design.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Design
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  design.defects_found:           # Defects found

  # ---- Implementation / Development
  # Usually left blank. If you give it, its ratings have no effect.
  implementation.development.quality:           # Quality (High, Medium, Low)
  # Writing or generating the program from the design, under a coding standard. Look for listings, comments, build
  # settings and approved deviations. Low if the code departs from the design, or breaks the standard unexplained.
  # High if a safe language subset is also enforced by tools, with a qualified generator or proofs that run-time
  # errors are absent.
  implementation.development.source_code:           # Source code and its documentation (High, Medium, Low)
  # Tying each routine or function block to the design element that it implements. Look for code annotations or a
  # matrix from design to code. Low if some design is unimplemented, or dead and debugging code remains unexplained.
  # High if the build also regenerates the trace, and fails when a link is broken.
  implementation.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Checking that the code as written keeps to the components' integrity levels. Look for a classification of modules
  # and libraries. Low if critical code calls unclassified libraries, or shares writable data with lesser code. High
  # if call graphs and memory maps also confirm the separation for every build.
  implementation.development.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  # Searching the code for ways to reach a hazardous state, such as overflow, division by zero or endless loops. Look
  # for the code safety analysis and its entries in the hazard log. Low if the design's analysis was reissued without
  # looking at code. High if every path to a safety output was also analysed, with worst-case stack and execution
  # time.
  implementation.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Keeping vulnerabilities and unwanted functions out of the code and its build. Look for secure coding checks,
  # scanner output and a list of third-party parts. Low if findings are unresolved, or the origin of a library is
  # unknown. High if input handlers were also fuzzed, and builds are isolated and reproducible.
  implementation.development.security_analysis:           # Security analysis (High, Medium, Low)
  # Tracking the risks that arise in coding, such as compiler faults, staff turnover and dwindling resources. Look for
  # register entries from the coding period. Low if known tool defects or slipping unit tests drew no response. High
  # if defect and complexity figures also triggered the rewriting of troubled modules.
  implementation.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Choosing concrete inputs and expected outputs for each unit. Look for the developers' case tables, linked to the
  # unit test designs. Low if expected values were copied from the code's own output, or boundaries are missing. High
  # if seeded faults also showed that the cases detect errors, and gaps were filled.
  implementation.development.component_test_cases:           # Component test cases (High, Medium, Low)
  # Specifying the data and call sequences that pass between joined units. Look for cases for each interface in the
  # integration sequence. Low if some interfaces have none, or only valid messages are sent. High if the cases also
  # combine late, repeated and out-of-order data with peak load.
  implementation.development.integration_test_cases:           # Integration test cases (High, Medium, Low)
  # Giving every software requirement specific stimuli and results, with tolerances. Look for the supplier's case list
  # and its coverage of the specification. Low if setpoints are not tried from both sides, or requirements lack cases.
  # High if large generated sets also sweep the input ranges and the combinations of trips.
  implementation.development.qualification_test_cases:           # Qualification test cases (High, Medium, Low)
  # Filling the customer's scenarios with plant values and the responses due. Look for acceptance cases that cite the
  # agreed criteria. Low if the values are placeholders, or differ from the plant's settings. High if recorded plant
  # signals or transients from a simulator are also replayed, with realistic noise.
  implementation.development.acceptance_test_cases:           # Acceptance test cases (High, Medium, Low)
  # Writing the steps or scripts that run the unit cases. Look for harness set-up, scripts and instructions for
  # recording. Low if only the author could repeat a run, or results are judged by eye. High if the scripts also run
  # unattended on every change, and compare results and coverage automatically.
  implementation.development.component_test_procedure:           # Component test procedure (High, Medium, Low)
  # Describing how to assemble, load and exercise each partial build. Look for rig configurations and ordered steps.
  # Low if wiring, stubs or starting states are unspecified. High if the rig also verifies its own configuration, and
  # the steps were rehearsed by someone other than their writer.
  implementation.development.integration_test_procedure:           # Integration test procedure (High, Medium, Low)
  # Setting out the formal run on the complete software, step by step. Look for approved procedures with
  # prerequisites, instruments and rules for deviations. Low if steps lack pass criteria, or cases were lost on the
  # way. High if stimuli and time-stamped capture are also automated, and were proved in a dry run.
  implementation.development.qualification_test_procedure:           # Qualification test procedure (High, Medium, Low)
  # Controlling source files, tools and builds. Look for the repository's history, build records and the code
  # baseline. Low if an executable cannot be matched to its sources and compiler, or commits have no authorisation.
  # High if any baseline can also be rebuilt bit for bit, and unreviewed changes are blocked.
  implementation.development.configuration_management:           # Configuration management (High, Medium, Low)
  # Having programmers' work read by their peers before it is integrated. Look for code review records for each
  # module. Low if safety modules or later fixes went unread. High if formal inspections also kept to a measured pace,
  # and each kind of fault found was sought throughout the code.
  implementation.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  # Running the developers' unit tests and mending what fails. Look for logs, coverage reports and retests for the
  # released version. Low if failures were waived, or coverage falls short without explanation. High if the tests also
  # ran on the target processor, with coverage of conditions beyond the required level.
  implementation.development.component_test_execution:           # Component test execution (High, Medium, Low)

  # ---- Implementation / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  implementation.vv.quality:           # Quality (High, Medium, Low)
  # Examining the code and its documents independently against the design and the coding standard. Look for inspection
  # findings and static analysis reports. Low if critical modules were only sampled, or tool warnings were dismissed
  # in bulk. High if correctness was also proved formally, or the executable was shown to match its source.
  implementation.vv.source_code_evaluation:           # Evaluation of the source code and its documentation (High, Medium, Low)
  # Verifying calls, shared variables and hardware access in the actual code. Look for the verifiers' comparison of
  # code with interface definitions. Low if parameter order, scaling or register addresses were not checked. High if
  # whole-program data flow analysis also confirmed every producer and consumer, including interrupt handlers.
  implementation.vv.interface_analysis:           # Interface analysis (High, Medium, Low)
  # Checking independently that the code holds all of the design and nothing else. Look for the V&V trace from source
  # to design. Low if comments were trusted in place of logic, or surplus code was not queried. High if the structure
  # was also recovered from the code by a tool and compared with the design.
  implementation.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Establishing whether implementation decisions have altered any module's importance to safety. Look for the
  # verifiers' revised criticality report. Low if added utilities, drivers or run-time libraries were overlooked. High
  # if slices back from the safety outputs also identified all contributing code, which was then verified at the
  # highest level.
  implementation.vv.criticality_analysis:           # Criticality analysis (High, Medium, Low)
  # Confirming that the safeguards in the hazard log are correctly coded, and that coding added no danger. Look for
  # independent findings that cite modules and lines. Low if hazards were closed on the developers' word. High if the
  # verifiers also injected faults into the running code to see each safeguard act.
  implementation.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Inspecting the implementation independently for weaknesses and hidden functions. Look for the verifiers' scans and
  # manual review of security controls. Low if they relied on the supplier's scan, or skipped third-party code. High
  # if the binaries were also analysed with different tools, and suspected weaknesses were tried in a laboratory.
  implementation.vv.security_analysis:           # Security analysis (High, Medium, Low)
  # Advising whether the state of the code endangers the coming tests or the delivery. Look for V&V risk updates that
  # use the code's anomaly record. Low if a growing backlog or heavy rework goes unreported. High if remaining defects
  # were also estimated by module, and the test effort was redirected accordingly.
  implementation.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Producing the verifiers' own unit inputs and expected results, or validating the developers'. Look for V&V unit
  # cases with the source of each expected value. Low if they are unexamined copies, or leave branches untried. High
  # if constraint solving or similar means also produced cases for conditions that are hard to reach.
  implementation.vv.component_test_cases:           # Component test cases (High, Medium, Low)
  # Selecting independent cases that show whether modules work together as designed. Look for V&V cases mapped to
  # couplings between modules. Low if voting, communication failure or initialisation order has no case. High if every
  # interface anomaly found earlier also gave rise to cases that seek similar faults.
  implementation.vv.integration_test_cases:           # Integration test cases (High, Medium, Low)
  # Deriving validation cases from the requirements, without reference to the code. Look for the verifiers' cases and
  # their calculations of expected results. Low if abnormal conditions are absent, or the expectations come from the
  # developers. High if a diverse implementation also supplies answers for many randomly drawn inputs.
  implementation.vv.qualification_test_cases:           # Qualification test cases (High, Medium, Low)
  # Preparing independent cases that stand for real demands and operator actions. Look for V&V acceptance cases,
  # traced to design basis events. Low if an event that the system must answer is unrepresented. High if cases are
  # also sampled from the operating profile, in numbers that support a statistical claim.
  implementation.vv.acceptance_test_cases:           # Acceptance test cases (High, Medium, Low)
  # Making the independent unit tests repeatable, or verifying the procedures supplied. Look for V&V scripts and the
  # check of their harness. Low if stubs mask the behaviour under test, or compiler options differ unnoticed. High if
  # the harness was also shown to report failure when given deliberately faulty units.
  implementation.vv.component_test_procedure:           # Component test procedure (High, Medium, Low)
  # Documenting how the verifiers will drive and observe combined hardware and software. Look for their bench
  # instructions, mapped to cases. Low if internal exchanges cannot be observed, or resets between cases are
  # undefined. High if monitoring is also shown not to disturb timing, and fault insertion is scripted.
  implementation.vv.integration_test_procedure:           # Integration test procedure (High, Medium, Low)
  # Writing or checking the instructions for independent validation of the whole program. Look for V&V procedures with
  # hold points and calibration needs. Low if testers may improvise, or nothing says when to stop and retest. High if
  # the test system was also validated itself, and a second team reproduced a trial run.
  implementation.vv.qualification_test_procedure:           # Qualification test procedure (High, Medium, Low)
  # Carrying out independent unit tests, or checking the developers' results where that is allowed. Look for the
  # verifiers' raw logs and anomaly reports. Low if summaries were accepted unseen, or corrected units were not rerun.
  # High if coverage was also measured on object code, and each failure was traced to its cause.
  implementation.vv.component_test_execution:           # Component test execution (High, Medium, Low)
  # Making sure that the code which was verified is the code in the baseline. Look for version identifiers in V&V
  # records and audits of the repository. Low if findings cannot be tied to a version, or patches escaped
  # verification. High if the verifiers also rebuilt the executable on their own machines and matched its checksum.
  implementation.vv.configuration_management:           # Configuration management (High, Medium, Low)
  # Auditing coding practice, and giving an independent opinion on readiness for testing. Look for in-process audit
  # findings and the readiness review's minutes. Low if the developers' code reviews were never sampled, or entry
  # criteria were waived in silence. High if reviewed modules were also inspected again to measure what had been
  # missed.
  implementation.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  # Collecting the results of code evaluation and unit testing into one judgement. Look for the implementation V&V
  # report, naming the version examined. Low if its counts disagree with the anomaly log, or unverified modules are
  # not disclosed. High if it also classifies faults by type and origin, and sets priorities for system testing.
  implementation.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Implementation
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  implementation.defects_found:           # Defects found

  # ---- Test / Development
  # Usually left blank. If you give it, its ratings have no effect.
  test.development.quality:           # Quality (High, Medium, Low)
  # Joining the software and hardware in stages, and running the developers' tests at each. Look for dated logs by
  # build, with fault reports. Low if steps were skipped, or fixes were not followed by regression tests. High if the
  # whole set was also repeated on each build, with overload and hardware faults applied.
  test.development.integration_test_execution:           # Integration test execution (High, Medium, Low)
  # Demonstrating that the complete software satisfies its specification. Look for the supplier's signed results for
  # the final build. Low if requirements remain failed or untested, or the build changed afterwards without retest.
  # High if long random or stress campaigns also ran on target hardware, and every oddity was explained.
  test.development.qualification_test_execution:           # Qualification test execution (High, Medium, Low)
  # Writing the script that supplier and customer will follow at handover. Look for the agreed procedure with witness
  # points and record sheets. Low if it was unapproved when used, or leaves expected readings blank. High if plant
  # technicians also rehearsed it, using the manuals that will be delivered.
  test.development.acceptance_test_procedure:           # Acceptance test procedure (High, Medium, Low)
  # Running the factory acceptance tests before the customer. Look for witnessed records, the list of exceptions and
  # the certificate. Low if the equipment was unrepresentative, or shipped with unassessed exceptions. High if the
  # full system also ran for an extended time against a plant simulator, with operators at the controls.
  test.development.acceptance_test_execution:           # Acceptance test execution (High, Medium, Low)
  # Connecting each requirement to the tests that were run and their outcomes. Look for the completed matrix of
  # requirements, cases and results. Low if it points to planned tests rather than passed ones. High if results also
  # flow into it automatically, and any change marks the tests that must be repeated.
  test.development.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Using test results to show that hazard controls work, and assessing failures for their effect on safety. Look for
  # hazard log entries closed by named tests. Low if a control was never triggered, or late fixes were not assessed.
  # High if unexpected behaviour in passing tests was also studied, and prompted further hazard tests.
  test.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Testing the security controls of the integrated system. Look for results for access control, integrity checks and
  # unused services. Low if controls were switched off for testing, or test accounts remain. High if penetration and
  # network flooding trials also showed that the safety functions keep working.
  test.development.security_analysis:           # Security analysis (High, Medium, Low)
  # Weighing what unresolved failures and limits of the test environment mean for release. Look for the developers'
  # risk review before shipment. Low if tests were cut to meet a date with no assessment. High if trends in failures
  # were also modelled, and release waited for a criterion set beforehand.
  test.development.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Holding software, test scripts and rigs to known versions while faults are fixed. Look for the configuration
  # record of each run and the release baseline. Low if patches were made on the bench without a record. High if the
  # rig also logs checksums by itself, and the entire campaign was repeated on the frozen release.
  test.development.configuration_management:           # Configuration management (High, Medium, Low)
  # The supplier's check that testing is complete and that product and documents agree. Look for reviews of results,
  # and functional and physical audits. Low if deviations were closed without evidence, or no audit preceded release.
  # High if staff from outside the project also examined raw data and the causes of late faults.
  test.development.reviews_and_audits:           # Reviews and audits (High, Medium, Low)

  # ---- Test / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  test.vv.quality:           # Quality (High, Medium, Low)
  # Independently running, or witnessing and analysing, the tests of assembled components. Look for the V&V
  # integration report and its discrepancy records. Low if intermittent failures were dismissed, or the verifiers saw
  # only a summary. High if they also explored timing margins and channel failures until the limits of correct
  # behaviour were known.
  test.vv.integration_test_execution:           # Integration test execution (High, Medium, Low)
  # Validating the final software against its requirements, independently of its authors. Look for the verifiers'
  # logs, compared with expected results. Low if discrepancies stand unresolved, or an earlier version was the one
  # tested. High if back-to-back runs against a diverse model also covered far more inputs than the planned cases.
  test.vv.qualification_test_execution:           # Qualification test execution (High, Medium, Low)
  # Preparing or verifying the steps by which fitness for service will be judged. Look for the V&V procedure, checked
  # against the acceptance plan. Low if criteria were weakened or cases dropped without challenge. High if it also
  # fixes beforehand how demands are drawn, kept independent and counted as failures.
  test.vv.acceptance_test_procedure:           # Acceptance test procedure (High, Medium, Low)
  # Conducting or witnessing acceptance tests, and advising the owner on the outcome. Look for the independent
  # acceptance report. Low if key runs were unattended, or acceptance was advised despite unexplained results. High if
  # the verifiers also ran unannounced scenarios of their own, including degraded equipment and operator errors.
  test.vv.acceptance_test_execution:           # Acceptance test execution (High, Medium, Low)
  # Verifying that plans, designs, cases, procedures and results form an unbroken chain for every requirement. Look
  # for the V&V report on test traceability. Low if missing results or tests of no requirement went undetected. High
  # if each test was also read to confirm that it would fail if its requirement were violated.
  test.vv.traceability_analysis:           # Traceability analysis (High, Medium, Low)
  # Judging whether the test evidence justifies closing each hazard, and whether test equipment introduced any. Look
  # for the verifiers' hazard update after testing. Low if instrumentation left in the product, or corrections to it,
  # went unexamined. High if they also staged the worst credible hazard scenarios on the integrated system.
  test.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Assessing independently whether the system as tested resists the threats identified. Look for V&V security results
  # and a list of remaining vulnerabilities. Low if only documents were read, or recently published weaknesses were
  # ignored. High if a separate team also attacked a representative system, and confirmed the repairs by trying again.
  test.vv.security_analysis:           # Security analysis (High, Medium, Low)
  # Telling the owner what uncertainty remains once testing ends. Look for the independent assessment of open
  # anomalies and untested conditions. Low if deferred faults have no stated consequence. High if differences between
  # the test bench and the plant were also analysed one by one, and assigned checks on site.
  test.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Confirming that the results belong to the version that will be shipped. Look for the verifiers' audit of test
  # configurations and late changes. Low if the extent of retesting after a change was not questioned. High if they
  # also kept their own sealed copy of the release, and compared it before every run.
  test.vv.configuration_management:           # Configuration management (High, Medium, Low)
  # Giving an independent voice in the reviews of test results and the release decision. Look for V&V positions in the
  # minutes, and audits of test conduct. Low if release went ahead without hearing V&V. High if the auditors also
  # chose recorded tests at random and had them repeated before them.
  test.vv.reviews_and_audits:           # Reviews and audits (High, Medium, Low)
  # Stating what the independent tests established about the software. Look for the test phase's V&V report, with
  # failures and their disposition. Low if only passes are reported, or the limits of coverage are unstated. High if
  # it also explains why each fault survived earlier phases, and what that implies for those undiscovered.
  test.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)

  # ---- Test
  # A count. If no records were kept, leave it blank: 0 says that there was none.
  test.defects_found: 2         # Defects found

  # ---- Installation and checkout / Development
  # Usually left blank. If you give it, its ratings have no effect.
  installation.development.quality:           # Quality (High, Medium, Low)
  # Describing how the software and its site parameters are loaded, checked and, if need be, removed. Look for the
  # approved instructions and the package's contents list. Low if they lack a check of versions or a way back. High if
  # they were also rehearsed on an identical system, with loading errors detected automatically.
  installation.development.installation_procedure:           # Installation procedure (High, Medium, Low)
  # Loading the release at the plant and showing that it works with the real equipment. Look for installation logs and
  # commissioning results for each channel. Low if field changes are unrecorded, or signals were not checked from
  # sensor to actuator. High if the system also ran under observation alongside the existing one before taking over.
  installation.development.installation_and_checkout:           # Installation and checkout (High, Medium, Low)
  # Considering the dangers of the changeover and of conditions on site. Look for the installer's assessment of
  # bypasses, temporary connections and wrong parameters. Low if protection can be left disabled unnoticed. High if a
  # walkdown with operators also tested every assumption that the hazard log makes about the plant.
  installation.development.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Protecting the software in transit and hardening it in place. Look for custody records, media checks and the
  # settings of accounts and ports. Low if default passwords remain, or uncontrolled laptops were connected. High if
  # signatures are also verified on the target, and later tampering raises an alarm.
  installation.development.security_analysis:           # Security analysis (High, Medium, Low)
  # Preparing for what could go wrong during the outage and in early operation. Look for contingency plans and the
  # risks handed to the owner. Low if there is no fallback, or known limitations were not passed on. High if recovery
  # was also practised, and criteria for abandoning the changeover were agreed in advance.
  installation.development.risk_analysis:           # Risk analysis (High, Medium, Low)

  # ---- Installation and checkout / V&V
  # Usually left blank. If you give it, its ratings have no effect.
  installation.vv.quality:           # Quality (High, Medium, Low)
  # Verifying that exactly the approved software, parameters and manuals are in place. Look for the audit record with
  # versions and checksums by processor. Low if labels were trusted, or site constants were not compared. High if the
  # memory of every channel and spare was also read back with an independent tool.
  installation.vv.installation_configuration_audit:           # Installation configuration audit (High, Medium, Low)
  # Confirming independently that the installed system behaves as the one that was validated. Look for the verifiers'
  # site test records. Low if differences from factory results were left unexplained, or V&V was not on site. High if
  # they also repeated demanding validation scenarios in place, including power loss and restart.
  installation.vv.installation_checkout:           # Installation checkout (High, Medium, Low)
  # Verifying that neither the installation steps nor the plant environment adds a hazard. Look for the closing V&V
  # hazard report. Low if site modifications escaped review, or hazards remain open without an owner. High if the
  # verifiers also inspected the finished installation and examined its interactions with neighbouring systems under
  # fault conditions.
  installation.vv.hazard_analysis:           # Hazard analysis (High, Medium, Low)
  # Checking that the system as connected at the plant has no exposure beyond what was assessed. Look for an
  # independent inspection of networks, keys and access rights. Low if the drawings were accepted in place of the real
  # connections. High if isolation was also demonstrated by test, and procedures for future updates were exercised.
  installation.vv.security_analysis:           # Security analysis (High, Medium, Low)
  # Advising on the risks that the owner accepts by entering service. Look for the verifiers' final list, with
  # recommended restrictions. Low if workarounds were not assessed for their burden on operators. High if each
  # remaining risk also has an indicator to be watched in operation, and a date for review.
  installation.vv.risk_analysis:           # Risk analysis (High, Medium, Low)
  # Recording the outcome of the site audit and checkout. Look for the installation V&V report, identifying the
  # configuration left running. Low if site anomalies are missing, or it was issued after operation began. High if it
  # also reconciles every difference between factory and site, and gives a reference for periodic tests.
  installation.vv.activity_summary_report:           # V&V activity summary report (High, Medium, Low)
  # Drawing the whole life cycle's V&V together into a verdict on the software. Look for the final report, with all
  # anomalies and departures from the plan. Low if the verdict is absent, or outruns the evidence. High if it also
  # sets out a structured safety argument that outsiders have challenged, with lessons for maintenance.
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
  # If blank, as published: shared. Whether the residual defects share one fault size, or each has its own. Give
  # shared or independent.
  fault_sizes:           # Assumption: fault_sizes
  # If blank, as published: 1. The chance that testing can reveal a defect. Give a probability above 0 and at most 1.
  test_coverage:           # Assumption: test_coverage
  # If blank, as published: 1. The chance that a defect found was recorded. Give a probability above 0 and at most 1.
  records: 0.8       # Assumption: records
  # If blank, as published: 0. The chance that repairing a defect leaves a new one. Give a probability of 0 or more,
  # under 1.
  repairs:           # Assumption: repairs
  # If blank, as published: 1. What the fault size is multiplied by. Give a number above 0.
  fault_size_factor:           # Assumption: fault_size_factor
  # If blank, as published: 1. What the size is multiplied by. Give a number above 0.
  size_factor:           # Assumption: size_factor
  # If blank, as published: 0. By how many states every rating is lowered. Give 0, 1 or 2.
  ratings_lower:           # Assumption: ratings_lower
  # If blank, as published: unknown. The rating of every attribute left blank. Give unknown, or a rating.
  unrated:           # Assumption: unrated

notes:
  design.vv.quality: Audit finding 7
