format: 1
title: An unused event changes a SIL band
events:
  - {id: A, probability: {failure_rate: 1.05e-5, test_interval: 5840}}
  - {id: B, probability: {failure_rate: 1.05e-5, test_interval: 5840}}
  - {id: unused, probability: {failure_rate: 1e-6, repair_rate: 0.125}}
gates: [{id: both, type: and, inputs: [A, B]}]
barriers: [{id: trip, fails_when: both}]
