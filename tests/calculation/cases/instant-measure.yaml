format: 1
title: Testing less often ranks first
events:
  - {id: demand, frequency: 0.1}
  - {id: V, probability: {expression: "periodic_test(5e-6, 0.125, T, T, time())"}}
parameters: [{id: T, value: 2190}]
barriers: [{id: trip, fails_when: V}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 3e-4}]
scenarios: [{id: S, initiator: demand, barriers: [trip], outcome: fire}]
measures:
  - {id: test-less-often, cost: 1, changes: [{change: parameter, parameter: T, value: 8640}]}
  - {id: test-monthly, cost: 1, changes: [{change: parameter, parameter: T, value: 730}]}
