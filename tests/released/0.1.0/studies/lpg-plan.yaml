format: 1
title: Copy of Emergency plan for an LPG release
description: |-
  LPG escapes from drum D108. Level 1 of the plan must control the release within 15 minutes. A fire is then postulated in every history, and level 2 must put it out within 30 minutes and keep it from spreading. The plan and its figures come from a magister thesis that assesses the internal emergency plan of the Hassi R'Mel gas plant with Petri nets.

  We rebuilt the plan from the thesis's modules; its ignition data and indicator formulas are not on record. P1, P2 and P5 agree with the published figures. P3 is no check, because the chance of an ignition source was worked back from it; given that, P4 and P7 agree. P6 is not reproduced: it is 0.945 here and 0.889 in the thesis. With parameter uncertainty, P1 agrees; the other published figures rest on laws for the durations that are not on record. We mended two slips, which the parameters' notes describe.

  The thesis proposes remotely operated valves, and the measure states what we assume of them. The scenario is our own illustration of a plan as the last barrier: its figures are not the plant's.
nets:
- id: plan
  name: Internal emergency plan
  histories: 200000
  parameters:
  - id: pfd_gas_detector
    value: 0.013
    uncertainty: unif(0.0004, 0.04)
  - id: pfd_logic_solver
    value: 0.022
    uncertainty: unif(0.01, 0.035)
  - id: pfd_gas_alarm
    value: 0.01
    uncertainty: unif(0.009, 0.015)
  - id: pfd_witness
    value: 0.2
    uncertainty: unif(0.1, 0.3)
  - id: pfd_operations_team
    value: 0.1
    uncertainty: unif(0.09, 0.15)
  - id: pfd_shutdown_button
    value: 0.044
    uncertainty: unif(0.03, 0.06)
  - id: pfd_pressure_valve
    value: 0.00328
    uncertainty: unif(0.002, 0.0042)
  - id: pfd_pump_button
    value: 0.044
    uncertainty: unif(0.03, 0.06)
  - id: pfd_fire_team
    note: The thesis also prints 0.1, but its drawing and its results say 0.01. We scaled the range to suit.
    value: 0.01
    uncertainty: unif(0.009, 0.015)
  - id: pfd_water_pump
    value: 0.019
    uncertainty: unif(0.015, 0.025)
  - id: pfd_foam_stock
    note: The thesis prints the range as 0.08 to 0.01. We read 0.1.
    value: 0.09
    uncertainty: unif(0.08, 0.1)
  - id: pfd_deluge
    value: 0.023
    uncertainty: unif(0.02, 0.03)
  - id: pfd_truck
    value: 0.01
    uncertainty: unif(0.0095, 0.02)
  - id: p_ignition
    note: Not on record; worked back from the published P3.
    value: 0.2166
  - id: remote_valves
    note: 'A switch: 1 if the remotely operated valves are fitted, 0 if not.'
    value: 0
  - id: pfd_control_room
    note: Our assumption.
    value: 0.01
  - id: pfd_remote_valve
    note: Our assumption.
    value: 0.02
  plan:
    context:
    - id: release
      name: LPG release
    - id: ignition_source
      name: Ignition source left in the cloud
      after:
      - release
      chance: p_ignition
    - id: fire
      name: Fire
      note: Postulated in every history.
      after:
      - release
      delay: 15 min
    - id: valves_fitted
      name: Remote valves are fitted
      note: Only with the measure.
      chance: remote_valves
    resources:
    - id: detector_1
      name: Gas detector 1
      failure: pfd_gas_detector
      called_by:
      - release
      module: Alert
    - id: detector_2
      name: Gas detector 2
      failure: pfd_gas_detector
      called_by:
      - release
      module: Alert
    - id: logic_solver
      name: Logic solver
      failure: pfd_logic_solver
      called_by:
      - release
      module: Alert
    - id: gas_alarm
      name: Gas alarm
      failure: pfd_gas_alarm
      called_by:
      - release
      module: Alert
    - id: witness
      name: Witness
      failure: pfd_witness
      called_by:
      - release
      module: Alert
    - id: operations_team
      name: Operations team
      failure: pfd_operations_team
      mobilisation: 3 min
      called_by:
      - alert
      module: Process
    - id: shutdown_button
      name: Shutdown button
      failure: pfd_shutdown_button
      called_by:
      - alert
      module: Process
    - id: pump_button
      name: Pump stop button
      failure: pfd_pump_button
      called_by:
      - alert
      module: Process
    - id: pressure_valve
      name: Pressure valve
      failure: pfd_pressure_valve
      called_by:
      - release
      module: Process
    - id: fire_team
      name: Fire team
      failure: pfd_fire_team
      mobilisation: 3 min
      called_by:
      - alert
      module: Cloud and pool
    - id: foam_stock
      name: Foam stock
      failure: pfd_foam_stock
      mobilisation: 0.083 h
      called_by:
      - alert
      module: Cloud and pool
    - id: water_pump_1
      name: Water pump 1
      failure: pfd_water_pump
      called_by:
      - release
      module: Cloud and pool
    - id: water_pump_2
      name: Water pump 2
      failure: pfd_water_pump
      called_by:
      - release
      module: Cloud and pool
    - id: drum_deluge
      name: Deluge on the drum
      failure: pfd_deluge
      called_by:
      - fire
      module: Fire
    - id: pump_deluge
      name: Deluge on the pumps
      failure: pfd_deluge
      called_by:
      - fire
      module: Fire
    - id: truck
      name: Fire truck
      failure: pfd_truck
      called_by:
      - fire
      module: Fire
    - id: control_room
      name: Control room
      failure: pfd_control_room
      called_by:
      - valves_fitted
      module: Remote valves
    - id: isolation_valve
      name: Remote isolation valve
      failure: pfd_remote_valve
      called_by:
      - valves_fitted
      module: Remote valves
    - id: drain_valve
      name: Remote drain valve
      failure: pfd_remote_valve
      called_by:
      - valves_fitted
      module: Remote valves
    groups:
    - id: detectors
      name: A gas detector
      members:
      - detector_1
      - detector_2
      needed: 1
      module: Alert
    - id: alert
      name: Alert
      members:
      - detect_gas
      - witness
      needed: 1
      module: Alert
    - id: water
      name: Fire water
      members:
      - water_pump_1
      - water_pump_2
      needed: 1
      module: Cloud and pool
    - id: by_hand
      name: Stopped and isolated by hand
      members:
      - shut_down
      - stop_pumps
      - isolate
      module: Process
    - id: isolated
      name: Stopped and isolated
      members:
      - by_hand
      - isolate_remotely
      needed: 1
      module: Process
    - id: drained
      name: Drum drained
      members:
      - drain
      - drain_remotely
      needed: 1
      module: Process
    - id: process_safe
      name: Process safe
      members:
      - isolated
      - drained
      - depressurise
      module: Process
    activities:
    - id: detect_gas
      name: Detect the gas
      needs:
      - detectors
      - logic_solver
      - gas_alarm
      duration: 0
      module: Alert
    - id: shut_down
      name: Shut down the train
      needs:
      - operations_team
      - shutdown_button
      duration: 0
      module: Process
    - id: stop_pumps
      name: Stop the pumps
      needs:
      - operations_team
      - pump_button
      duration: 0
      module: Process
    - id: isolate
      name: Isolate the drum
      needs:
      - operations_team
      - fire_team
      duration: 0.166 h
      module: Process
    - id: drain
      name: Drain the drum
      needs:
      - operations_team
      - fire_team
      duration: 0.083 h
      module: Process
    - id: depressurise
      name: Depressurise
      needs:
      - pressure_valve
      duration: 0
      module: Process
    - id: lay_foam
      name: Lay foam
      needs:
      - foam_stock
      duration: 0.167 h
      module: Cloud and pool
    - id: dilute_cloud
      name: Dilute the cloud
      needs:
      - fire_team
      - water
      duration: 0
      module: Cloud and pool
    - id: cool_drum
      name: Cool the drum
      needs:
      - drum_deluge
      - water
      duration: 0
      module: Fire
    - id: cool_pumps
      name: Cool the pumps
      needs:
      - pump_deluge
      - water
      duration: 0
      module: Fire
    - id: extinguish
      name: Put out the fire
      needs:
      - truck
      after:
      - fire
      duration: 15 min
      module: Fire
    - id: isolate_remotely
      name: Stop and isolate remotely
      needs:
      - control_room
      - isolation_valve
      - alert
      duration: 1 min
      module: Remote valves
    - id: drain_remotely
      name: Drain remotely
      needs:
      - control_room
      - drain_valve
      - alert
      duration: 5 min
      module: Remote valves
    indicators:
    - id: P1
      name: Alert raised
      needs:
      - alert
      deadline: 15 min
    - id: P2
      name: Process made safe
      needs:
      - process_safe
      deadline: 15 min
    - id: P3
      name: Cloud and pool controlled
      needs:
      - lay_foam
      - dilute_cloud
      unless:
      - ignition_source
      deadline: 15 min
    - id: P4
      name: Level 1 succeeds
      needs:
      - process_safe
      - lay_foam
      - dilute_cloud
      unless:
      - ignition_source
      deadline: 15 min
    - id: P5
      name: Fire put out
      needs:
      - extinguish
      deadline: 30 min
    - id: P6
      name: Escalation prevented
      needs:
      - extinguish
      - cool_drum
      - cool_pumps
      deadline: 1 h
    - id: P7
      name: Whole plan succeeds
      needs:
      - process_safe
      - lay_foam
      - dilute_cloud
      - extinguish
      - cool_drum
      - cool_pumps
      unless:
      - ignition_source
      deadline: 1 h
events:
- id: seal-leak
  name: A pump seal starts to leak
  note: Our illustration.
  frequency: 0.01
- id: back-up-seal
  name: The back-up seal fails
  note: Our illustration.
  probability: 0.1
- id: plan-fails
  name: The plan does not wholly succeed
  probability:
    net: plan
    indicator: P7
    complement: true
barriers:
- id: B1
  name: Back-up seal
  fails_when: back-up-seal
  function: prevent
- id: B2
  name: Internal emergency plan
  fails_when: plan-fails
  function: mitigate
scenarios:
- id: S1
  name: An LPG release is not brought under control (our illustration)
  note: Not in the thesis. It shows a plan as the last barrier, with a frequency and a first barrier of our choosing.
  initiator: seal-leak
  barriers:
  - B1
  - B2
measures:
- id: remote-valves
  name: Remotely operated isolation and drain valves
  note: 'The thesis proposes these valves, and reports that they raise the whole plan from about 0.41 to 0.93 under
    parameter uncertainty. Its model of them is not on record, so these assumptions are ours. On the alert, the
    control room (which fails once in 100) works both valves (each fails twice in 100). Isolating takes 1 minute
    and also trips the train and the pumps; draining takes 5 minutes. The teams still act by hand as a back-up.
    We do not reach 0.93: the valves do nothing here about ignition sources, which alone hold the plan below 0.79.'
  changes:
  - change: net
    net: plan
    parameter: remote_valves
    value: 1
