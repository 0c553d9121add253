format: 1
title: Copy of Metro driving errors, line 2, 2008 to 2013
description: |-
  Two error rates from operating experience. The figures are those of a presentation to the IMdR on driving errors in the metro.

  Demands are worked out here from the dates, without the end day. That gives 216,474 for the closed stations, where the presentation has 2.17e5, and 1.16e7 for the doors, as it does. The doors' rate, 4.30e-7, is the published 4.3e-7. The limits and the pooling test are Parapet's.

  The starter rates, from the same presentation, have 1.06e-4 and 1.31e-6 for these two errors. These periods give 1.11e-4 and 4.30e-7, and do not reproduce those.
experience:
- id: stop-at-closed-station
  name: Stopping at a station closed for works
  note: 21 of the 24 stops fell in one closure, so one pooled rate describes none of the closures well.
  periods:
  - name: Jaurès 2009
    start: '2009-10-01'
    end: '2009-12-30'
    per_day: 327
    multipliers:
      tracks: 2
    errors: 0
  - name: La Chapelle 2012
    start: '2012-06-13'
    end: '2012-09-03'
    per_day: 336
    multipliers:
      tracks: 2
    errors: 1
  - name: Jaurès 2013
    start: '2013-03-25'
    end: '2013-06-17'
    per_day: 335
    multipliers:
      tracks: 2
    errors: 21
  - name: Barbès-Rochechouart 2013
    start: '2013-06-24'
    end: '2013-09-01'
    per_day: 335
    multipliers:
      tracks: 2
    errors: 2
  change: limited
  habit: ingrained
- id: departure-doors-open
  name: Leaving a station with the doors open
  note: The line has 25 stations, so 24 departures a run. Errors are known only as a total.
  periods:
  - name: '2008'
    start: '2008-01-01'
    end: '2009-01-01'
    per_day: 331
    multipliers:
      tracks: 2
      manual driving share: 0.3
      departures: 24
  - name: '2009'
    start: '2009-01-01'
    end: '2010-01-01'
    per_day: 327
    multipliers:
      tracks: 2
      manual driving share: 0.3
      departures: 24
  - name: '2010'
    start: '2010-01-01'
    end: '2011-01-01'
    per_day: 323
    multipliers:
      tracks: 2
      manual driving share: 0.3
      departures: 24
  - name: '2011'
    start: '2011-01-01'
    end: '2012-01-01'
    per_day: 335
    multipliers:
      tracks: 2
      manual driving share: 0.3
      departures: 24
  - name: '2012'
    start: '2012-01-01'
    end: '2013-01-01'
    per_day: 336
    multipliers:
      tracks: 2
      manual driving share: 0.38
      departures: 24
  - name: '2013'
    start: '2013-01-01'
    end: '2014-01-01'
    per_day: 335
    multipliers:
      tracks: 2
      manual driving share: 0.42
      departures: 24
  errors: 5
