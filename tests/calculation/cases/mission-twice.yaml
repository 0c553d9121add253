format: 1
title: One mission behind two barriers
missions:
  - id: M
    residual: 1e-4
    scenarios: [{id: s1, function: action, mode: absent, situation: [{name: x, probability: 0.1}], cicas: [{name: y, probability: 0.3}], non_reconfiguration: 0.3}]
events:
  - {id: demand, frequency: 1}
  - {id: H1, probability: {mission: M}}
  - {id: H2, probability: {mission: M}}
barriers: [{id: a, fails_when: H1}, {id: b, fails_when: H2}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1e-3}]
scenarios: [{id: S, initiator: demand, barriers: [a, b], outcome: fire}]
