format: 1
title: A mitigating barrier has no importance
events:
  - {id: leak, frequency: 0.1}
  - {id: V, probability: 0.01}
  - {id: pump, probability: 0.1}
barriers: [{id: trip, fails_when: V}, {id: deluge, fails_when: pump}]
outcomes: [{id: small-fire, severity: minor}, {id: bleve, severity: catastrophic, tolerable_frequency: 1e-5}]
scenarios: [{id: S, initiator: leak, diagram: {barrier: trip, works: safe, fails: {barrier: deluge, works: small-fire, fails: bleve}}}]
measures: [{id: second-pump, cost: 1, changes: [{change: redundancy, like: pump, id: pump2}]}]
