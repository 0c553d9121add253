format: 1
title: Low-demand arithmetic at 50 demands a year
events:
  - {id: demand, frequency: 50}
  - {id: V, probability: {failure_rate: 2e-6, test_interval: 730}}
  - {id: W, probability: {failure_rate: 2e-6, test_interval: 8760}}
barriers: [{id: trip, fails_when: V}, {id: yearly, fails_when: W}]
scenarios: [{id: S, initiator: demand, barriers: [trip]}, {id: S2, initiator: demand, barriers: [yearly]}]
