format: 1
title: Simulation noise is reported as uncertainty
parameters:
  - {id: p, value: 1e-4, uncertainty: "unif(0.9e-4, 1.1e-4)"}
nets:
  - id: plan
    histories: 2000000
    horizon: 1
    parameters: [{id: q, value: {parameter: p}}]
    plan:
      resources: [{id: team, failure: q}]
      indicators: [{id: ok, needs: [team], deadline: 15 min}]
events:
  - {id: leak, frequency: 1}
  - {id: plan-fails, probability: {net: plan, indicator: ok, complement: true}}
barriers: [{id: B, fails_when: plan-fails}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1.5e-4}]
scenarios: [{id: S, initiator: leak, barriers: [B], outcome: fire}]
