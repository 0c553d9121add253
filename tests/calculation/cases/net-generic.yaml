format: 1
title: The generic figure of a net holds the RIFs
factors: [{id: competence}]
nets:
  - id: plan
    horizon: 1
    histories: 200000
    parameters: [{id: q, value: {event: operator}}]
    plan:
      resources: [{id: team, failure: q}]
      indicators: [{id: ok, needs: [team], deadline: 15 min}]
events:
  - {id: leak, frequency: 1}
  - {id: operator, probability: 0.01, influences: [{factor: competence, weight: 10, score: F}]}
  - {id: plan-fails, probability: {net: plan, indicator: ok, complement: true}}
barriers: [{id: B, fails_when: plan-fails}, {id: same-as-tree, fails_when: operator}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 0.02}]
scenarios: [{id: S, initiator: leak, barriers: [B], outcome: fire}]
