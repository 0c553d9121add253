format: 1
title: Improving one member credits the other
events:
  - {id: demand, frequency: 1}
  - {id: A, probability: 0.01}
  - {id: B, probability: 0.01}
common_causes: [{id: cc, model: beta, members: [A, B], factors: [0.2]}]
barriers: [{id: onlyB, fails_when: B}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 9e-3}]
scenarios: [{id: S, initiator: demand, barriers: [onlyB], outcome: fire}]
measures: [{id: better-A, cost: 1, changes: [{change: value, event: A, value: 0.001}]}]
