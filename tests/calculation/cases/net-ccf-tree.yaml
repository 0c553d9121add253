format: 1
title: One member of a group in a tree, the other in a net
nets:
  - id: plan
    horizon: 1
    histories: 500000
    parameters: [{id: q2, value: {event: V2}}]
    plan:
      resources: [{id: v2, failure: q2}]
      indicators: [{id: ok, needs: [v2], deadline: 15 min}]
events:
  - {id: leak, frequency: 1}
  - {id: V1, probability: 0.01}
  - {id: V2, probability: 0.01}
  - {id: plan-fails, probability: {net: plan, indicator: ok, complement: true}}
common_causes: [{id: valves, model: beta, members: [V1, V2], factors: [0.1]}]
barriers: [{id: trip, fails_when: V1}, {id: B, fails_when: plan-fails}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 5e-4}]
scenarios: [{id: S, initiator: leak, barriers: [trip, B], outcome: fire}]
