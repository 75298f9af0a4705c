format: 1
problem: rcpsp
name: cafe
calendar:
  holidays: ['2027-03-26', '2027-03-29']
  hours: 08:00-12:00, 13:00-17:00
  start: '2027-03-01'
  hours_per_day: 8.0
calendars:
  Plumber:
    holidays: ['2027-03-11', '2027-03-12', '2027-03-26', '2027-03-29']
    hours: 08:00-12:00, 13:00-17:00
keep_due: true
resources:
  Builders: {capacity: 2, rate: 320.0}
  Electrician: {capacity: 1, rate: 400.0}
  Plumber: {calendar: Plumber, capacity: 1, rate: 400.0}
  Painter: {capacity: 1, rate: 280.0}
tasks:
- {id: '1', name: Shell}
- id: '2'
  name: Strip out
  duration: 3
  parent: '1'
  baseline: '2027-03-01T08:00:00'
  uses: {Builders: 2}
- id: '3'
  name: Partition walls
  duration: 4
  after: ['2']
  parent: '1'
  baseline: '2027-03-04T08:00:00'
  uses: {Builders: 2}
- id: '4'
  name: Shop front
  duration: 5
  after: ['2']
  parent: '1'
  baseline: '2027-03-04T08:00:00'
  uses: {Builders: 1}
- {id: '5', name: Services}
- id: '6'
  name: Drains
  duration: 3
  after: ['2']
  parent: '5'
  baseline: '2027-03-04T08:00:00'
  uses: {Plumber: 1, Builders: 1}
- id: '7'
  name: Wiring
  duration: 5
  after:
  - {task: '3', type: SS, lag: 2}
  parent: '5'
  baseline: '2027-03-08T08:00:00'
  uses: {Electrician: 1}
- id: '8'
  name: Ventilation
  duration: 3
  after: ['3']
  parent: '5'
  baseline: '2027-03-10T08:00:00'
  uses: {Electrician: 1}
- id: '9'
  name: Water pipes
  duration: 2
  after: ['6']
  parent: '5'
  baseline: '2027-03-09T08:00:00'
  uses: {Plumber: 1}
- {id: '10', name: Finishes}
- id: '11'
  name: Floor screed
  duration: 2
  after: ['6', '3']
  parent: '10'
  baseline: '2027-03-10T08:00:00'
  uses: {Builders: 1}
- id: '12'
  name: Painting
  duration: 4
  after:
  - '7'
  - {task: '11', lag: 2}
  parent: '10'
  baseline: '2027-03-16T08:00:00'
  uses: {Painter: 1}
- id: '13'
  name: Counter
  duration: 3
  after:
  - '9'
  - {task: '11', lag: 2}
  parent: '10'
  baseline: '2027-03-16T08:00:00'
  uses: {Builders: 1, Plumber: 1}
- id: '14'
  name: Lit sign
  duration: 1
  after: ['4']
  parent: '10'
  baseline: '2027-03-11T08:00:00'
  uses: {Electrician: 1}
- id: '15'
  name: Opening
  duration: 0
  after: ['5', '10']
  due: '2027-03-31T17:00:00'
  baseline: '2027-03-19T17:00:00'
