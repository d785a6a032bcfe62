title: An illustrative case
evidence: rev-b.yaml
date: 2026-03-01
attachments: [report.txt]
tables: fitted.yaml
system: {file: system.yaml, goal: 1e-3}
growth: {file: tracker.csv, dates: Opened, leave_out: {Resolution: [Duplicate]}}
