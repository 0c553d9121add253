format: 1
title: Copy of High pressure trip
description: |-
  A made-up trip loop that shows proof tests, common causes and uncertainty: three transmitters voting two of three, a logic solver, and two shutdown valves in series.

  The failure rates are the PDS handbook's (2010) and OREDA's (2002), as O. Boutelis's thesis quotes them, and so is the valves' beta factor. The other figures are model-written illustrations.
factors:
- id: maintenance
  name: Maintenance and proof testing
  group: technical
  score:
    B: 0.25
    C: 0.5
    D: 0.25
parameters:
- id: transmitter_rate
  name: Pressure transmitter
  value: 3.0e-07
  unit: /h
  uncertainty: nlog(3e-7, 3)
- id: valve_rate
  name: Shutdown valve
  value: 1.592e-05
  unit: /h
  uncertainty: nlog(15.92e-6, 3)
events:
- id: outlet-blocked
  name: The outlet is blocked
  frequency: 0.1
  uncertainty: nlog(0.1, 3)
- id: PT-1
  name: Transmitter 1 fails
  probability:
    failure_rate:
      parameter: transmitter_rate
    test_interval: 8760
- id: PT-2
  name: Transmitter 2 fails
  probability:
    failure_rate:
      parameter: transmitter_rate
    test_interval: 8760
- id: PT-3
  name: Transmitter 3 fails
  probability:
    failure_rate:
      parameter: transmitter_rate
    test_interval: 8760
- id: PLC
  name: The logic solver fails
  probability:
    failure_rate: 7.0e-07
    test_interval: 8760
- id: SDV-1
  name: Valve 1 fails to close
  probability:
    failure_rate:
      parameter: valve_rate
    test_interval: 4380
  limits:
    factor: 3
  influences:
  - factor: maintenance
    weight: 10
- id: SDV-2
  name: Valve 2 fails to close
  probability:
    failure_rate:
      parameter: valve_rate
    test_interval: 4380
  limits:
    factor: 3
  influences:
  - factor: maintenance
    weight: 10
common_causes:
- id: transmitters
  model: mgl
  members:
  - PT-1
  - PT-2
  - PT-3
  factors:
  - 0.05
  - 0.3
- id: valves
  model: beta
  members:
  - SDV-1
  - SDV-2
  factors:
  - 0.02
gates:
- id: no-trip
  name: The trip fails
  type: or
  inputs:
  - not-sensed
  - PLC
  - not-shut
- id: not-sensed
  name: Two transmitters fail
  type: atleast
  min: 2
  inputs:
  - PT-1
  - PT-2
  - PT-3
- id: not-shut
  name: Both valves stay open
  type: and
  inputs:
  - SDV-1
  - SDV-2
barriers:
- id: trip
  name: High pressure trip
  fails_when: no-trip
  function: prevent
  mode: active
  nature: technical
outcomes:
- id: rupture
  name: The vessel ruptures
  severity: major
  tolerable_frequency: 0.001
scenarios:
- id: S1
  name: Overpressure
  initiator: outlet-blocked
  barriers:
  - trip
  outcome: rupture
measures:
- id: M1
  name: Test the valves every quarter
  cost: 6000
  changes:
  - change: value
    event: SDV-1
    test_interval: 2190
  - change: value
    event: SDV-2
    test_interval: 2190
- id: M2
  name: Test the logic solver twice a year
  cost: 2000
  changes:
  - change: value
    event: PLC
    test_interval: 4380
