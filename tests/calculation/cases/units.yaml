format: 1
title: A parameter's unit is ignored
parameters:
  - {id: loop, value: 1e-5, unit: per hour}
  - {id: lam, value: 0.02, unit: per year}
events:
  - {id: loop-fails, frequency: {parameter: loop}}
  - {id: V, probability: 0.01}
  - {id: W, probability: {failure_rate: {parameter: lam}, test_interval: 8760}}
barriers: [{id: trip, fails_when: V}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1e-5}]
scenarios: [{id: S, initiator: loop-fails, barriers: [trip], outcome: fire}]
