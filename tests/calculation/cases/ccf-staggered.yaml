format: 1
title: Staggered tests in a common-cause group
events:
  - {id: A, probability: {failure_rate: 2.5e-6, test_interval: 8760}}
  - {id: B, probability: {failure_rate: 2.5e-6, test_interval: 8760, first_test: 4380}}
common_causes: [{id: cc, model: beta, members: [A, B], factors: [0.1]}]
gates: [{id: both, type: and, inputs: [A, B]}]
barriers: [{id: trip, fails_when: both}]
