format: 1
title: Seeing an error lowers the rate
experience:
  - {id: none-seen, prior: {mean: 1e-2, strength: 1000}, periods: [{demands: 1000, errors: 0}]}
  - {id: one-seen, prior: {mean: 1e-2, strength: 1000}, periods: [{demands: 1000, errors: 1}]}
