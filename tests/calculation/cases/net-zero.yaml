format: 1
title: No miss simulated is taken as zero
nets:
  - id: plan
    horizon: 1
    histories: 10000
    plan:
      resources: [{id: a, failure: 0.005}, {id: b, failure: 0.005}]
      groups: [{id: either, members: [a, b], needed: 1}]
      indicators: [{id: ok, needs: [either], deadline: 15 min}]
events:
  - {id: leak, frequency: 1}
  - {id: plan-fails, probability: {net: plan, indicator: ok, complement: true}}
barriers: [{id: B, fails_when: plan-fails}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1e-6}]
scenarios: [{id: S, initiator: leak, barriers: [B], outcome: fire}]
