# IDiPS-RPS in four channels, of which two must call for a trip, with a diverse backup. Only the evidence for IDiPS-RPS
# is published. The backup, its PFD and the overlap are invented, and describe no plant.
format: 1
title: Illustrative reactor trip with a diverse backup
notice: This system is illustrative. Its backup and its overlap were invented as an example.
programs:
  trip: {evidence: idips-rps}
  backup: {pfd: {beta: {a: 2, b: 1998}}}
channels: {A: trip, B: trip, C: trip, D: trip, E: backup}    # without groups, A to D fail together
overlap: 0.1
overlap_reason: A round figure, for illustration.
fails: {all: [{at_least: 3, of: [A, B, C, D]}, E]}           # two of four must work, so three must fail
