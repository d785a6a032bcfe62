notice: This evidence is illustrative.
programs: {p: {evidence: rev-a.yaml}}
channels: {A: p}
fails: A
