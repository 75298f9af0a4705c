format: 1
problem: rcpsp
name: All keys
calendar:
  week: [Mon, Tue, Wed, Thu, Fri, Sat]
  holidays: ['2027-03-26', '2027-12-24', '2027-12-25', '2027-12-26', '2027-12-27', '2027-12-28', '2027-12-29', '2027-12-30',
    '2027-12-31']
  regions: [DE-BY]
  hours: 08:00-12:00, 13:00-17:00
  hours_on: {Sat: '08:00-12:00'}
  exceptions: {'2027-03-14': '08:00-12:00'}
  start: '2027-03-01'
  hours_per_day: 8.0
calendars:
  nights:
    week: [Mon, Tue, Wed, Thu, Fri, Sat, Sun]
    holidays: ['2027-04-01']
    hours: 08:00-22:00
now: '2027-03-04'
finish_by: '2027-12-01'
due: '2027-07-01'
keep_due: true
overhead: 150.0
discount: 0.001
resources:
  crew:
    name: The crew
    capacity: 4
    rate: 300.0
    changes:
    - {from: 10, until: 15, capacity: 2}
    - {from: '2027-06-01', capacity: 3.5}
  inspector:
    week: [Mon, Tue, Wed, Thu]
    away:
    - {from: 4, until: 7}
    - {from: '2027-04-06', until: '2027-04-06'}
    - {from: '2027-04-12T13:00:00', until: '2027-04-13'}
    capacity: 1
  diesel: {budget: 90}
  cost: {calendar: nights, capacity: 2}
  crane: 1
tasks:
- {id: survey, duration: 2, started: '2027-03-01', finished: '2027-03-02'}
- id: fence
  duration: 1 week
  started: '2027-03-03T13:00:00'
  remaining: 12h
  uses: {crew: 0.5}
- id: shell
  name: Shell
  after: [survey]
  due: '2027-05-01'
- id: dig
  parent: shell
  modes:
  - id: by-hand
    duration: 6
    uses: {crew: 3}
  - duration: 4h
    uses: {crew: 1, diesel: 60}
    cost: 4000.0
- id: pour
  duration: 2.5
  after:
  - {task: dig, lag: 4h, max_lag: 9}
  parent: shell
  unbroken: true
  uses: {crew: 2}
- id: cure
  duration: 2 edays
  after:
  - {task: pour, type: SS, lag: 50%}
  - {task: dig, type: FF, lag: -1}
- id: test
  duration: 1
  after:
  - {task: cure, lag: 1, calendar: nights}
  late: true
  uses: {inspector: 1}
- id: fit-out
  duration: 5
  after: [shell]
  release: 8
  due: 14
  weight: 2.0
  priority: 3
  cash: -20
  uses: {crane: 1}
- id: dry
  duration: 3
  finish_by: '2027-11-01'
  week: [Mon, Tue, Wed, Thu, Fri, Sat, Sun]
  baseline: '2027-03-08'
  cost: 12.5
- id: guard
  duration: 1
  start_at: '2027-03-22'
  calendar: nights
  uses: {cost: 1}
- id: open
  duration: 0
  after: [fit-out]
  opens: true
- {id: permit, duration: 4, percent: 25}
