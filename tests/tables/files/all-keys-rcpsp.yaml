problem: rcpsp
name: All keys
calendar:
  start: 2027-03-01
  week: Mon-Sat
  holidays: [2027-03-26, 2027-12-24..2027-12-31]
  regions: [DE-BY]
  hours: 08:00-12:00, 13:00-17:00
  hours_on: {Sat: 08:00-12:00}
  exceptions: {2027-03-14: 08:00-12:00}
  hours_per_day: 8
calendars:
  nights: {week: Mon-Sun, hours: 08:00-22:00, holidays: [2027-04-01]}
now: 2027-03-04
finish_by: 2027-12-01
due: 2027-07-01
keep_due: true
over_assigned: [crew]
overhead: 150
discount: 0.001
resources:
  crew: {name: The crew, capacity: 4, rate: 300, changes: [{from: 10, until: 15, capacity: 2}, {from: 2027-06-01, capacity: 3.5}]}
  inspector: {capacity: 1, week: Mon-Thu, away: [{from: 4, until: 7}, 2027-04-06, {from: 2027-04-12 13:00, until: 2027-04-13}]}
  diesel: {budget: 90}
  cost: {capacity: 2, calendar: nights}
  crane: {capacity: 1, changeover: {north: {south: 2}, south: {north: 4h}}}
  hoist: {capacity: 1, changeover: 1}
tasks:
  - {id: survey, duration: 2, started: 2027-03-01, finished: 2027-03-02}
  - {id: fence, duration: 1 week, started: 2027-03-03 13:00, remaining: 12h, uses: {crew: 0.5}}
  - {id: shell, name: Shell, after: [survey], due: 2027-05-01}
  - id: dig
    parent: shell
    modes:
      - {id: by-hand, duration: 6, uses: {crew: 3}}
      - {duration: 4h, uses: {crew: 1, diesel: 60}, cost: 4000}
  - {id: pour, parent: shell, duration: 2.5, uses: {crew: 2}, after: [{task: dig, lag: 4h, max_lag: 9}], unbroken: true}
  - {id: cure, duration: 2 edays, after: [{task: pour, type: SS, lag: 50%}, {task: dig, type: FF, lag: -1}]}
  - {id: test, duration: 1, uses: {inspector: 1}, after: [{task: cure, lag: 1, calendar: nights}], late: true}
  - {id: fit-out, duration: 5, uses: {crane: 1}, after: [shell], release: 8, due: 14, weight: 2, priority: 3, cash: -20}
  - {id: dry, duration: 3, week: Mon-Sun, finish_by: 2027-11-01, cost: 12.5, baseline: 2027-03-08, baseline_unconfirmed: true}
  - {id: guard, duration: 1, uses: {cost: 1}, calendar: nights, start_at: 2027-03-22}
  - {id: open, duration: 0, after: [fit-out], opens: true}
  - {id: wire, work: 80h, uses: {crew: {min: 1, max: 3}}, baseline: 2, baseline_finish: 7, baseline_team: 2}
  - {id: write, duration: 6, split: {pieces: 2, shortest: 2}, baseline: 0, baseline_finish: 8, baseline_pieces: [[0, 3], [5, 8]]}
  - {id: read, duration: 3, split: true, uses: {crane: 1, hoist: 1}, setting: north}
  - {id: check, setting: south, duration: 5, uses: {inspector: [{amount: 1, until: 4h}, {amount: 0.5, from: 3}]}}
  - {id: haul, modes: [{id: van, work: 4, uses: {crew: {min: 2, max: 3}}}], baseline: 2027-03-08, baseline_finish: 2027-03-09, baseline_mode: van}
  - {id: permit, duration: 4, percent: 25}
