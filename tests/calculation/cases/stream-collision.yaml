format: 1
title: A RIF named experience shares a data set's random numbers
factors: [{id: experience, group: personnel}]
experience:
  - {id: wrong-valve, periods: [{demands: 1000, errors: 1}]}
events:
  - id: wrong-valve
    probability: {experience: wrong-valve}
    influences: [{factor: experience, weight: 10, score: {B: 0.5, D: 0.5}}]
barriers: [{id: operator, fails_when: wrong-valve}]
