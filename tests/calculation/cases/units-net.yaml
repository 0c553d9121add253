format: 1
title: A yearly frequency becomes an hourly rate in a net
nets:
  - id: plan
    horizon: 10
    histories: 200000
    parameters: [{id: f, value: {event: power-cut}}]
    plan:
      context: [{id: cut, delay: exp(f)}]
      indicators: [{id: ok, unless: [cut], deadline: 10 h}]
events:
  - {id: power-cut, frequency: 0.1}
  - {id: lost, probability: {net: plan, indicator: ok, complement: true}}
