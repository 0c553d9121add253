format: 1
title: Two plans that need the same pump
nets:
  - id: cool
    horizon: 1
    histories: 500000
    parameters: [{id: q, value: {event: pump}}]
    plan:
      resources: [{id: pump, failure: q}]
      indicators: [{id: ok, needs: [pump], deadline: 15 min}]
  - id: fight
    horizon: 1
    histories: 500000
    parameters: [{id: q, value: {event: pump}}]
    plan:
      resources: [{id: pump, failure: q}]
      indicators: [{id: ok, needs: [pump], deadline: 30 min}]
events:
  - {id: leak, frequency: 1}
  - {id: pump, probability: 0.02}
  - {id: no-cooling, probability: {net: cool, indicator: ok, complement: true}}
  - {id: no-fighting, probability: {net: fight, indicator: ok, complement: true}}
barriers: [{id: a, fails_when: no-cooling}, {id: b, fails_when: no-fighting}]
outcomes: [{id: fire, severity: major, tolerable_frequency: 1e-3}]
scenarios: [{id: S, initiator: leak, barriers: [a, b], outcome: fire}]
