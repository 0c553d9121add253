format: 1
title: The verdict uses the product of means
events:
  - {id: demand, frequency: 0.5}
  - {id: A, probability: {failure_rate: 5e-6, test_interval: 8760}}
  - {id: B, probability: {failure_rate: 5e-6, test_interval: 8760}}
  - {id: C, probability: {failure_rate: 5e-6, test_interval: 8760}}
barriers: [{id: a, fails_when: A}, {id: b, fails_when: B}, {id: c, fails_when: C}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 6e-6}]
scenarios: [{id: S, initiator: demand, barriers: [a, b, c], outcome: fire}]
