format: 1
title: Tank overfill
description: Every figure is made up.
factors:
  - {id: workload, name: Workload, score: E}
  - {id: upkeep, name: Maintenance, score: D}
events:
  - {id: gauge, name: The level gauge sticks, frequency: 0.1}
  - {id: line-up, name: The wrong tank is lined up, frequency: 0.05}
  - {id: operator, probability: 0.1, influences: [{factor: workload, weight: 1}], limits: {factor: 3}}
  - {id: switch, probability: {failure_rate: 2e-6, test_interval: 8760, repair_time: 8}}
  - {id: drain, probability: 0.01, influences: [{factor: upkeep, weight: 1}], limits: {factor: 3}}
  - {id: spark, probability: 0.3}
barriers:
  - {id: alarm, name: High-level alarm, fails_when: operator, nature: human}
  - {id: trip, name: Overfill trip, fails_when: switch, nature: technical, mode: active}
  - {id: bund, name: Bund, fails_when: drain, nature: technical, mode: passive}
  - {id: ignition, name: Ignition, fails_when: spark, condition: true}
outcomes:
  - id: overflow
    name: The tank overflows
    then: {barrier: bund, works: safe, fails: {barrier: ignition, works: pollution, fails: fire}}
  - {id: pollution, name: Ground pollution, severity: serious, tolerable_frequency: 1e-4}
  - {id: fire, name: Pool fire, severity: major, tolerable_frequency: 1e-6}
scenarios:
  - {id: S1, initiator: gauge, barriers: [alarm, trip], outcome: overflow}
  - {id: S2, initiator: line-up, barriers: [trip], outcome: overflow}
