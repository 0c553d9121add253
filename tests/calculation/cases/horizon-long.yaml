format: 1
title: A five-year test beside a repairable part
events:
  - {id: DU, probability: {failure_rate: 2e-6, test_interval: 43800}}
  - {id: DD, probability: {failure_rate: 3e-6, repair_rate: 0.125}}
gates: [{id: top, type: or, inputs: [DU, DD]}]
barriers: [{id: trip, fails_when: top}]
