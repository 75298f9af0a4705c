format: 1
problem: rcpsp
name: River bridge
calendar: {start: '2027-04-05'}
overhead: 900.0
resources:
  crew: {capacity: 12, rate: 320.0}
  crane: {capacity: 2, rate: 1100.0}
  night-shifts: {budget: 24}
tasks:
- id: site
  name: Set up the site
  duration: 4
  cost: 12000.0
  uses: {crew: 4}
- id: road
  name: Build the haul road
  after: [site]
  modes:
  - id: gravel
    duration: 8
    uses: {crew: 3}
    cost: 9000.0
  - id: mats
    duration: 3
    uses: {crew: 4, crane: 1}
    cost: 19000.0
- id: piles-west
  name: Drive the west piles
  after: [road]
  modes:
  - id: one-rig
    duration: 12
    uses: {crew: 4, crane: 1}
    cost: 48000.0
  - id: two-rigs
    duration: 7
    uses: {crew: 7, crane: 2}
    cost: 57000.0
- id: piles-east
  name: Drive the east piles
  after: [road]
  modes:
  - id: one-rig
    duration: 10
    uses: {crew: 4, crane: 1}
    cost: 41000.0
  - id: two-rigs
    duration: 6
    uses: {crew: 7, crane: 2}
    cost: 49000.0
- id: cofferdam
  name: Build the cofferdam
  after: [site]
  modes:
  - id: earth
    duration: 16
    uses: {crew: 4}
    cost: 22000.0
  - id: sheet-piles
    duration: 8
    uses: {crew: 4, crane: 1}
    cost: 39000.0
- id: pier
  name: Cast the pier
  after: [cofferdam]
  modes:
  - id: days
    duration: 18
    uses: {crew: 5, crane: 1}
    cost: 64000.0
  - id: nights
    duration: 11
    uses: {crew: 8, crane: 1, night-shifts: 11}
    cost: 83000.0
  - id: precast
    duration: 6
    uses: {crew: 5, crane: 2}
    cost: 118000.0
- id: west
  name: Cast the west abutment
  after: [piles-west]
  modes:
  - id: days
    duration: 14
    uses: {crew: 5}
    cost: 37000.0
  - id: nights
    duration: 8
    uses: {crew: 8, night-shifts: 8}
    cost: 48000.0
- id: east
  name: Cast the east abutment
  after: [piles-east]
  modes:
  - id: days
    duration: 13
    uses: {crew: 5}
    cost: 35000.0
  - id: nights
    duration: 8
    uses: {crew: 8, night-shifts: 8}
    cost: 44000.0
- id: girders
  name: Make the girders
  after: [site]
  modes:
  - {id: standard, duration: 48, cost: 150000.0}
  - {id: express, duration: 34, cost: 171000.0}
- id: lift
  name: Lift the girders
  after: [girders, pier, west, east]
  modes:
  - id: own-cranes
    duration: 7
    uses: {crew: 6, crane: 2}
    cost: 8000.0
  - id: heavy-lift
    duration: 2
    uses: {crew: 6}
    cost: 52000.0
- id: deck
  name: Lay the deck
  after: [lift]
  modes:
  - id: days
    duration: 20
    uses: {crew: 7, crane: 1}
    cost: 88000.0
  - id: nights
    duration: 13
    uses: {crew: 11, crane: 1, night-shifts: 13}
    cost: 106000.0
  - id: precast
    duration: 8
    uses: {crew: 6, crane: 2}
    cost: 158000.0
- id: ramps
  name: Build the ramps
  after: [west, east]
  modes:
  - id: own-crew
    duration: 18
    uses: {crew: 5}
    cost: 30000.0
  - {id: contractor, duration: 10, cost: 72000.0}
- id: rails
  name: Fit the railings
  after: [deck]
  modes:
  - id: welded
    duration: 8
    uses: {crew: 4}
    cost: 16000.0
  - id: bolted
    duration: 4
    uses: {crew: 4}
    cost: 27000.0
- id: asphalt
  name: Surface the road
  after: [deck, ramps]
  modes:
  - id: days
    duration: 6
    uses: {crew: 6}
    cost: 34000.0
  - id: nights
    duration: 3
    uses: {crew: 8, night-shifts: 3}
    cost: 45000.0
- id: test
  name: Load test
  duration: 2
  after: [rails, asphalt]
  cost: 6000.0
  uses: {crew: 3}
- id: open
  name: Open to traffic
  duration: 0
  after: [test]
