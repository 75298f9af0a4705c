problem: multiskill
name: All keys
period: hour
calendar: {start: 2027-03-01}
calendars:
  mornings: {hours: 08:00-12:00}
workers:
  - {id: ann, name: Ann, skills: [weld, rig], levels: {weld: 2}, rate: 40, away: [2027-03-08..2027-03-09]}
  - {id: ben, skills: [weld], week: Mon-Thu, calendar: mornings, changes: [{from: 40, until: 48, capacity: 0}]}
tasks:
  - {id: frame, name: Frame}
  - {id: cut, parent: frame, duration: 4, needs: {weld: 1}, staff: [ben], started: 0, remaining: 2}
  - {id: join, parent: frame, duration: 1 day, needs: {weld: 1}, levels: {weld: 2}, after: [{task: cut, type: SS, lag: 2}]}
  - {id: lift, duration: 0.5, needs: {rig: 1}, after: [frame], release: 2027-03-02, due: 30, cost: 100, baseline: 8, baseline_finish: 8.5, baseline_staff: [ann]}
