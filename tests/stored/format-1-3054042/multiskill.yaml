format: 1
problem: multiskill
name: All keys
period: hour
calendar: {start: '2027-03-01'}
calendars:
  mornings: {hours: '08:00-12:00'}
workers:
- away:
  - {from: '2027-03-08', until: '2027-03-09'}
  id: ann
  name: Ann
  skills: [weld, rig]
  levels: {weld: 2}
  rate: 40.0
- week: [Mon, Tue, Wed, Thu]
  calendar: mornings
  id: ben
  skills: [weld]
  changes:
  - {from: 40, until: 48, capacity: 0}
tasks:
- {id: frame, name: Frame}
- id: cut
  duration: 4
  parent: frame
  started: 0
  remaining: 2
  needs: {weld: 1}
  staff: [ben]
- id: join
  duration: 1 day
  after:
  - {task: cut, type: SS, lag: 2}
  parent: frame
  needs: {weld: 1}
  levels:
    weld: [2]
- id: lift
  duration: 0.5
  after: [frame]
  release: '2027-03-02'
  due: 30
  cost: 100.0
  needs: {rig: 1}
