format: 1
title: A range has no spread
events:
  - {id: leak, frequency: {low: 1e-3, high: 1e-1}}
  - {id: V, probability: 0.01}
barriers: [{id: trip, fails_when: V}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1.1e-4}]
scenarios: [{id: S, initiator: leak, barriers: [trip], outcome: fire}]
