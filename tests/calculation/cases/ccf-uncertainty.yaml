format: 1
title: Laws on the members of a group shrink its common cause
events:
  - {id: demand, frequency: 1}
  - {id: A, probability: 1e-3, uncertainty: "nlog(1e-3, 10)"}
  - {id: B, probability: 1e-3, uncertainty: "nlog(1e-3, 10)"}
  - {id: C, probability: 1e-3, uncertainty: "nlog(1e-3, 10)"}
common_causes: [{id: cc, model: beta, members: [A, B, C], factors: [0.1]}]
gates: [{id: all, type: and, inputs: [A, B, C]}]
barriers: [{id: trip, fails_when: all}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 2e-4}]
scenarios: [{id: S, initiator: demand, barriers: [trip], outcome: fire}]
