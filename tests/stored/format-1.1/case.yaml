format: 1
title: An illustrative case
evidence: evidence.yaml
previous: evidence.csv
