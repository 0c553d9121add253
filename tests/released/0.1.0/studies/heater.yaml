format: 1
title: Copy of Hot oil heater 06-H321A
description: |-
  A natural-draught, gas-fired heater that brings heat transfer oil from 271 °C to 288 °C in a gas treatment plant. Three accident scenarios were picked from its HAZOP.

  The figures come from O. Boutelis's magister thesis on BORA in the Algerian oil industry (University of Batna, 2015). Its drawings were not available, so the fault trees are inferred from its totals. Where our results differ from the published ones, the element's note says why.

  The tasks, the barrier records, the severities and the tolerable frequencies are model-written illustrations. They are not the plant's own.
site: Raffinerie d'essai
tags:
- released
tasks:
- id: T1
  name: Heat the oil
  inputs: Heat transfer oil at 271 °C; fuel gas; air
  outputs: Oil at 288 °C; flue gas
  controls: Oil flow and outlet temperature set points
  means: Burners, coil, control loops, panel operator
- id: T2
  name: Start the heater
  inputs: A cold, purged heater
  outputs: A stable flame
  controls: Start-up procedure
  means: Pilots, stack damper HV-3213, field operator
- id: T3
  name: Maintain the fuel gas line
  inputs: An isolated line
  outputs: A tight line, back in service
  controls: Work permit; tightening procedure
  means: Fitters, flange tools
hazop:
- id: H1
  node: Oil circuit
  parameter: Flow
  guide_word: less
  deviation: Less oil
  causes: Loop FIC-3200A fails
  consequences: The coil overheats; fire
  safeguards: Low and very low flow trips; alarm TI-3216; trip TAHH-3211
  recommendation: Fit flame detectors with a deluge
  scenario: A
- id: H2
  node: Combustion air
  parameter: Flow
  guide_word: less
  deviation: Less air
  causes: Damper HV-3213 is left shut at start-up
  consequences: Incomplete combustion; explosion
  safeguards: Position indication; alarm TI-3217; trips TAHH-3219 and PAHH-3224
  scenario: B
- id: H3
  note: Not kept as a scenario.
  node: Fuel gas
  parameter: Flow
  guide_word: more
  deviation: More fuel gas
  causes: PCV-3211 is too far open, or loop FIC-3202 fails
  consequences: Long flames; coil damage; fire
  safeguards: Alarm PI-3214; trip PI-3215; temperature alarms and trips
- id: H4
  node: Fuel gas
  parameter: Flow
  guide_word: less
  deviation: Less fuel gas
  causes: A flange is badly tightened
  consequences: Gas cloud; fireball
  safeguards: Gas leak trip
  scenario: C
factors:
- id: competence
  name: Competence
  group: personnel
- id: fatigue
  name: Fatigue
  group: personnel
- id: time-pressure
  name: Time pressure
  group: task
- id: tools
  name: Flange tools
  group: task
- id: design
  name: Equipment design
  group: technical
- id: power
  name: Power supply
  group: technical
- id: maintenance
  name: Maintenance and proof testing
  group: technical
- id: corrosion
  name: Corrosion
  group: technical
- id: complexity
  name: System complexity
  group: technical
- id: programming
  name: Diagnostics and programming
  group: technical
- id: attendance
  name: Operator attendance
  group: organisational
- id: communication
  name: Communication
  group: organisational
events:
- id: FIC-3200A
  name: Oil flow control loop fails
  frequency: 0.1
  limits:
    low: 0.01
    high: 1
  influences:
  - factor: design
    weight: 2
    score:
      B: 0.3333333333333333
      C: 0.3333333333333333
      E: 0.3333333333333333
    adopted:
      score:
        value: '{"B": 0.3333333333333333, "C": 0.3333333333333333, "E": 0.3333333333333333}'
        workshop: 0c4089b0-2e1a-4f31-b8a7-6aae8870e1dd
        title: Site review
        question: 1
        round: 1
        reason: Agreed.
  - factor: maintenance
    weight: 6
    score: A
  - factor: complexity
    weight: 8
    score: D
- id: damper-left-shut
  name: Stack damper left shut at start-up
  note: Only the revised value is on record, not the scores behind it.
  frequency: 0.0316
  site_value: 0.0269
- id: flange-loose
  name: Flange badly tightened during maintenance
  frequency: 0.01
  influences:
  - factor: fatigue
    weight: 4
    score: D
    adopted:
      score:
        value: D
        workshop: 2c48dc15-6d79-42fb-9be5-4f107cf67cd3
        title: Anonymous review
        question: 1
        round: 1
        reason: Agreed.
  - factor: time-pressure
    weight: 6
    score: B
  - factor: tools
    weight: 2
    score: A
- id: FT-3200B
  name: Oil flow transmitter fails
  probability: 0.00261
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: maintenance
    weight: 8
    score: C
  - factor: power
    weight: 6
    score: B
- id: TT-3211
  name: Oil temperature trip transmitter fails
  probability: 0.0013
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: maintenance
    weight: 8
    score: C
  - factor: power
    weight: 6
    score: B
- id: TT-3219
  name: Stack temperature trip transmitter fails
  probability: 0.0013
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: maintenance
    weight: 6
    score: C
  - factor: power
    weight: 8
    score: B
- id: PT-3224
  name: Firebox pressure transmitter fails
  probability: 0.0013
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: maintenance
    weight: 6
    score: C
  - factor: power
    weight: 8
    score: B
- id: PLC-322A
  name: Logic solver fails
  probability: 0.006132
  influences:
  - factor: power
    weight: 4
    score: B
  - factor: maintenance
    weight: 4
    score: C
  - factor: programming
    weight: 2
    score: A
- id: SDV-3200
  name: Shutdown valve 3200 fails to close
  probability: 0.0112
  influences:
  - factor: corrosion
    weight: 10
    score: D
  - factor: power
    weight: 4
    score: B
  - factor: design
    weight: 2
    score: A
- id: SDV-3201
  name: Shutdown valve 3201 fails to close
  probability: 0.0112
  influences:
  - factor: corrosion
    weight: 10
    score: D
  - factor: power
    weight: 4
    score: B
  - factor: design
    weight: 2
    score: A
- id: SDV-3210
  name: Shutdown valve 3210 fails to close
  probability: 0.0112
  influences:
  - factor: corrosion
    weight: 10
    score: D
  - factor: power
    weight: 4
    score: B
  - factor: design
    weight: 2
    score: A
- id: SDV-3211
  name: Shutdown valve 3211 fails to close
  probability: 0.0112
  influences:
  - factor: corrosion
    weight: 10
    score: D
  - factor: power
    weight: 4
    score: B
  - factor: design
    weight: 2
    score: A
- id: SDV-common
  name: Shutdown valves fail from a common cause
  probability: 0.000225
  influences:
  - factor: power
    weight: 2
    score: B
- id: TT-3216
  name: Oil temperature alarm transmitter fails
  probability: 0.0013
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: power
    weight: 6
    score: C
  - factor: maintenance
    weight: 8
    score: B
- id: TI-3216
  name: Oil temperature indicator fails
  probability: 0.0129
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: power
    weight: 4
    score: C
  - factor: maintenance
    weight: 6
    score: B
- id: TT-3217
  name: Heater temperature alarm transmitter fails
  probability: 0.0013
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: power
    weight: 6
    score: C
  - factor: maintenance
    weight: 8
    score: B
- id: TI-3217
  name: Heater temperature indicator fails
  probability: 0.0129
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: power
    weight: 4
    score: C
  - factor: maintenance
    weight: 6
    score: B
- id: operator
  name: Operator does not act on the alarm
  note: The thesis rounds the scaled weights to 0.1, 0.45 and 0.45, so its revised value is a little lower.
  probability: 0.01
  influences:
  - factor: attendance
    weight: 2
    score: A
  - factor: communication
    weight: 10
    score: F
  - factor: competence
    weight: 10
    score: D
- id: DGR-3200
  name: Gas detector 3200 fails
  probability: 0.006
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: maintenance
    weight: 6
    score: C
  - factor: power
    weight: 4
    score: B
- id: DGR-3201
  name: Gas detector 3201 fails
  probability: 0.006
  influences:
  - factor: design
    weight: 2
    score: A
  - factor: maintenance
    weight: 6
    score: C
  - factor: power
    weight: 4
    score: B
- id: DGR-common
  name: Gas detectors fail from a common cause
  probability: 0.000187
  influences:
  - factor: power
    weight: 2
    score: B
- id: damper-indication
  name: Damper position indication fails
  note: Only the barrier's two totals are on record, not its tree.
  probability: 0.0899
  site_value: 0.063
gates:
- id: both-3210-3211
  name: Valves 3210 and 3211 both stay open
  type: and
  inputs:
  - SDV-3210
  - SDV-3211
- id: fuel-not-cut
  name: Fuel to burners or pilots is not cut
  type: or
  inputs:
  - SDV-3200
  - SDV-3201
  - SDV-3210
  - SDV-3211
  - SDV-common
- id: low-flow-trip-fails
  name: Low flow trip fails
  type: or
  inputs:
  - FT-3200B
  - PLC-322A
  - SDV-common
  - both-3210-3211
- id: oil-alarm-fails
  name: Oil alarm brings no action
  type: or
  inputs:
  - TT-3216
  - TI-3216
  - operator
- id: very-low-flow-trip-fails
  name: Very low flow trip fails
  type: or
  inputs:
  - FT-3200B
  - PLC-322A
  - fuel-not-cut
- id: oil-temperature-trip-fails
  name: Oil temperature trip fails
  type: or
  inputs:
  - TT-3211
  - PLC-322A
  - fuel-not-cut
- id: heater-alarm-fails
  name: Heater alarm brings no action
  type: or
  inputs:
  - TT-3217
  - TI-3217
  - operator
- id: stack-trip-fails
  name: Stack temperature trip fails
  type: or
  inputs:
  - TT-3219
  - PLC-322A
  - fuel-not-cut
- id: pressure-trip-fails
  name: Firebox pressure trip fails
  type: or
  inputs:
  - PT-3224
  - PLC-322A
  - fuel-not-cut
- id: gas-trip-fails
  name: Gas leak trip fails
  type: or
  inputs:
  - DGR-3200
  - DGR-3201
  - DGR-common
  - PLC-322A
  - fuel-not-cut
barriers:
- id: A1
  name: Low oil flow trip
  note: The published generic value, 3.11e-2, fits an OR of the two valves, and the published revised value an AND.
    We use the AND for both.
  fails_when: low-flow-trip-fails
  function: prevent
  action: Cut the fuel
  mode: active
  nature: technical
  trigger: Low oil flow
- id: A2
  name: Oil temperature alarm and operator
  fails_when: oil-alarm-fails
  function: control
  action: Lower the firing
  mode: active
  nature: human
  trigger: Alarm TI-3216
- id: A3
  name: Very low oil flow trip
  fails_when: very-low-flow-trip-fails
  function: prevent
  action: Cut the fuel
  mode: active
  nature: technical
  trigger: Very low oil flow
- id: A4
  name: Very high oil temperature trip
  fails_when: oil-temperature-trip-fails
  function: prevent
  action: Cut the fuel
  mode: active
  nature: technical
  trigger: Trip TAHH-3211
- id: B1
  name: Damper position indication
  fails_when: damper-indication
  function: avoid
  action: Reveal a shut damper
  mode: active
  nature: technical
  trigger: Start-up check
- id: B2
  name: Heater temperature alarm and operator
  fails_when: heater-alarm-fails
  function: control
  action: Restore the draught
  mode: active
  nature: human
  trigger: Alarm TI-3217
- id: B3
  name: Very high stack temperature trip
  fails_when: stack-trip-fails
  function: prevent
  action: Cut the fuel
  mode: active
  nature: technical
  trigger: Trip TAHH-3219
- id: B4
  name: Very high firebox pressure trip
  fails_when: pressure-trip-fails
  function: prevent
  action: Cut the fuel
  mode: active
  nature: technical
  trigger: Trip PAHH-3224
- id: C1
  name: Gas leak trip
  fails_when: gas-trip-fails
  function: control
  action: Stop the leak
  mode: active
  nature: technical
  trigger: Gas at a detector
outcomes:
- id: fire
  name: Fire in the heater
  severity: serious
  tolerable_frequency: 0.0001
- id: explosion
  name: Explosion
  severity: catastrophic
  tolerable_frequency: 1.0e-05
- id: fireball
  name: Fireball
  severity: major
  tolerable_frequency: 0.0001
scenarios:
- id: A
  name: Fire in the heater
  note: 'The thesis gives only the textbook product: 2.00e-8 generic (it takes 3.11e-3 for A1) and 1.41e-6 revised.
    By their tags, A1, A3 and A4 share the logic solver and valves, which the product ignores.'
  initiator: FIC-3200A
  barriers:
  - A1
  - A2
  - A3
  - A4
  outcome: fire
- id: B
  name: Explosion of the heater
  note: 'The thesis gives only the textbook product: 1.8e-7 generic and 1.67e-6 revised. By their tags, B3 and B4
    share the logic solver and valves.'
  initiator: damper-left-shut
  barriers:
  - B1
  - B2
  - B3
  - B4
  outcome: explosion
- id: C
  name: Fireball
  note: The thesis gives 4.97e-4 as the revised frequency, because it cuts the revised initiating frequency from
    4.75e-3 to 4e-3.
  initiator: flange-loose
  barriers:
  - C1
  outcome: fireball
measures:
- id: M1
  name: A third shutdown valve in series
  note: Only the low flow trip treats valves 3210 and 3211 as redundant, so only that tree gains from a third. The
    cost is an illustration.
  cost: 40000
  owner: Instrumentation
  changes:
  - change: redundancy
    like: SDV-3211
    twins:
    - SDV-3210
    id: SDV-3212
    name: Shutdown valve 3212 fails to close
    gates:
    - both-3210-3211
- id: M2
  name: A third gas detector, voting two of three
  note: The cost is an illustration.
  cost: 8000
  owner: Instrumentation
  changes:
  - change: redundancy
    like: DGR-3201
    twins:
    - DGR-3200
    id: DGR-3202
    name: Gas detector 3202 fails
    needed: 2
- id: M3
  name: Operator training
  note: The cost and the scores reached are illustrations.
  cost: 15000
  owner: Operations
  changes:
  - change: score
    factor: competence
    score: B
    keep_better: true
  - change: score
    factor: communication
    score: B
    keep_better: true
- id: M4
  name: Corrosion inspection of the valves
  note: The cost and the score reached are illustrations.
  cost: 20000
  owner: Inspection
  changes:
  - change: score
    factor: corrosion
    score: B
    keep_better: true
