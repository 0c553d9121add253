format: 1
title: A tested component written as an expression
events:
  - {id: demand, frequency: 0.1}
  - {id: V, probability: {expression: "periodic_test(5e-6, 0.125, 4320, 4320, time())"}}
barriers: [{id: trip, fails_when: V}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1e-4}]
scenarios: [{id: S, initiator: demand, barriers: [trip], outcome: fire}]
