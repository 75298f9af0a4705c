# A pump station is rebuilt, with work as a planner describes it. Durations are working days.
problem: rcpsp
name: Pump station
calendar: {start: 2027-03-01}
resources:
  builders: 4
  fitters: 3
  engineer: 1
  inspector: 1
  # The crane takes two days to move up to the tank, and one to come back down.
  crane: {capacity: 1, changeover: {hall: {tank: 2}, tank: {hall: 1}}}
tasks:
  # So many days of work, for a team whose size the search picks.
  - {id: dig, name: Dig the pits, work: 12, uses: {builders: {min: 2, max: 4}}}
  # The inspector is needed only for the last two days of each pour.
  - {id: hall-slab, name: Pour the hall's slab, duration: 5, after: [dig],
     uses: {builders: 2, inspector: {amount: 1, from: 3, until: 5}}}
  - {id: tank-slab, name: Pour the tank's slab, duration: 4, after: [dig],
     uses: {builders: 2, inspector: {amount: 1, from: 2, until: 4}}}
  - {id: pumps, name: Lift in the pumps, duration: 2, uses: {crane: 1, fitters: 2}, setting: hall, after: [hall-slab]}
  - {id: roof, name: Lift on the roof, duration: 2, uses: {crane: 1, builders: 2}, setting: hall, after: [pumps]}
  - {id: tank, name: Set the tank, duration: 2, uses: {crane: 1, builders: 2}, setting: tank, after: [tank-slab]}
  - {id: pipes, name: Lay the pipes, work: 96h, uses: {fitters: {min: 1, max: 3}}, after: [pumps, tank]}
  - {id: wiring, name: Wire the hall, work: 8, uses: {fitters: {min: 1, max: 2}}, after: [hall-slab]}
  # The engineer may put the manual aside for the visits, which cannot move.
  - {id: manual, name: Write the manual, duration: 14, uses: {engineer: 1}, split: {pieces: 3, shortest: 2}}
  - {id: factory, name: Test the pumps at the factory, duration: 2, uses: {engineer: 1}, start_at: 2027-03-08}
  - {id: board, name: Meet the water board, duration: 1, uses: {engineer: 1}, start_at: 2027-03-17}
  - {id: trial, name: Trial run, duration: 2, uses: {engineer: 1, fitters: 1, inspector: {amount: 1, from: 1}},
     after: [roof, pipes, wiring, manual]}
