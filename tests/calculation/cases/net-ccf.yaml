format: 1
title: A common-cause group is lost in a net
nets:
  - id: plan
    horizon: 1
    histories: 2000000
    parameters: [{id: q1, value: {event: V1}}, {id: q2, value: {event: V2}}]
    plan:
      resources: [{id: v1, failure: q1}, {id: v2, failure: q2}]
      groups: [{id: either, members: [v1, v2], needed: 1}]
      indicators: [{id: ok, needs: [either], deadline: 15 min}]
events:
  - {id: leak, frequency: 1}
  - {id: V1, probability: 0.01}
  - {id: V2, probability: 0.01}
  - {id: plan-fails, probability: {net: plan, indicator: ok, complement: true}}
common_causes: [{id: valves, model: beta, members: [V1, V2], factors: [0.1]}]
gates: [{id: both, type: and, inputs: [V1, V2]}]
barriers: [{id: B, fails_when: plan-fails}, {id: same-as-tree, fails_when: both}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 5e-4}]
scenarios: [{id: S, initiator: leak, barriers: [B], outcome: fire}]
