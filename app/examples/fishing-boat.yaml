format: 1
title: Leaking fishing boat
description: >-
  Two fishermen who cannot swim drift four miles off the coast with a leak they cannot stop.
  Engine and bilge pump are dead and no help can come within the hour. The figures are those of the
  “Little Titanic” teaching case of EDF's MERMOS method.


  The engine repair story comes to 4.86e-3, which the teaching case rounds to 4.9e-3. The mission comes to
  4.96e-3 because it adds a residual of 1e-4, our pick from the usual range. The case gives no numbers for the
  other seven stories, so the mission is marked incomplete and its figure is too low.

missions:
  - id: reach-shore
    name: Row to the shore within 60 minutes
    success_criterion: The crew reaches the shore by rowing within 60 minutes.
    system: Two fishermen in a small boat with an engine, a bilge pump and oars.
    context: They are fishing four miles off the coast.
    incident: The boat has a leak that they cannot stop.
    aggravating_conditions: Engine and bilge pump are dead. Neither can swim, and no help can come within the hour.
    known_data: The weather and the fishermen's skills are given as the mission's parameters.
    note: >-
      Seven of the eight stories have no figure because the teaching case names them without quantifying them, and
      we have not made numbers up. So the total is too low. They are left as an exercise: in your own copy, write
      each story's terms or ask a workshop for them.
    residual: 1e-4
    parameters:
      - {id: fair_weather, name: The weather is fair, value: 0.8}
      - {id: strong_wind, name: The wind is strong, value: 0.2}
      - {id: strong_easterly_wind, name: There is a strong easterly wind, value: 0.05}
      - {id: poor_visibility, name: "Visibility is poor, given bad weather", value: 0.2}
      - {id: knows_waters, name: A fisherman knows the local waters, value: 0.5}
      - id: knows_engines
        name: A fisherman knows engines
        value: {expression: 2 / 3}
        note: The engine repair story keeps the teaching case's own 0.6 for being practised at repairs.
    scenarios:
      - id: engine-repair
        name: The crew keeps working on the engine and sets off too late
        function: situation-diagnosis
        mode: wrong
        situation:
          - {name: They find the engine dead and believe they can mend it, probability: 0.1, source: &case MERMOS teaching case}
          - {name: They are practised at engine repairs, probability: 0.6, source: *case}
        cicas:
          - {name: All attention goes to the repair, probability: 0.9, source: *case}
          - {name: They will not leave before the engine runs, probability: 0.3, source: *case}
        non_reconfiguration: {probability: 0.3, source: *case}
      - {id: wait-for-rescue, name: They count on being rescued and start rowing too late, function: situation-diagnosis, mode: wrong}
      - {id: engine-state-missed, name: They realise too late that the engine is dead, function: state-diagnosis, mode: wrong}
      - {id: asleep, name: They are asleep and notice nothing, function: state-diagnosis, mode: absent}
      - {id: slow-haul, name: Hauling in the net takes too long, function: action, mode: wrong}
      - {id: net-snagged, name: They keep a snagged net that slows the boat, function: action, mode: wrong}
      - {id: wrong-heading, name: They hold a wrong heading in poor visibility, function: action, mode: wrong}
      - {id: one-rower, name: Bad weather slows them and still only one rows, function: strategy, mode: wrong}
