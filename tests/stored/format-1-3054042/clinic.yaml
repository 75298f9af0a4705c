format: 1
problem: robust
name: Dental clinic fit-out
resources: {builders: 4, electricians: 2, plumbers: 2, manager: 1}
tasks:
- id: survey
  name: Survey the shell
  duration: 2
  uses: {manager: 1, builders: 1}
  sigma: 0.5
- id: drawings
  name: Finish the drawings
  duration: 6
  after: [survey]
  uses: {manager: 1}
  sigma: 1.5
- id: permit
  name: Building permit
  duration: 12
  after: [drawings]
  sigma: 4.0
- id: order
  name: Order chairs and X-ray
  duration: 2
  after: [drawings]
  uses: {manager: 1}
  sigma: 0.5
- id: delivery
  name: Equipment delivery
  duration: 30
  after: [order]
  sigma: 6.0
- id: joinery
  name: Cabinets made off site
  duration: 22
  after: [drawings]
  sigma: 4.0
- id: strip
  name: Strip out the old fittings
  duration: 5
  after: [survey]
  uses: {builders: 3, electricians: 1}
  sigma: 2.0
- id: trench
  name: Cut floor trenches
  duration: 3
  after: [strip, permit]
  uses: {builders: 2}
  sigma: 1.0
- id: suction
  name: Lay water and suction lines
  duration: 5
  after: [trench]
  uses: {plumbers: 2}
  sigma: 1.0
- id: screed
  name: Screed and cure the floor
  duration: 5
  after: [suction]
  uses: {builders: 2}
  sigma: 1.5
- id: walls
  name: Frame the partitions
  duration: 6
  after: [strip, permit]
  uses: {builders: 3}
  sigma: 1.0
- id: lead
  name: Lead-line the X-ray room
  duration: 3
  after: [walls]
  uses: {builders: 2}
  sigma: 0.5
- id: ducts
  name: Hang the ventilation
  duration: 5
  after: [walls]
  uses: {plumbers: 1, electricians: 1}
  sigma: 1.5
- id: wiring
  name: First-fix power and data
  duration: 6
  after: [walls]
  uses: {electricians: 2}
  sigma: 1.0
- id: plant
  name: Install the compressor
  duration: 3
  after: [suction]
  uses: {plumbers: 2, electricians: 1}
  sigma: 1.0
- id: board
  name: Board and plaster
  duration: 6
  after: [lead, ducts, wiring]
  uses: {builders: 3}
  sigma: 1.0
- id: paint
  name: Paint
  duration: 4
  after: [board]
  uses: {builders: 2}
  sigma: 0.5
- id: vinyl
  name: Lay the vinyl floor
  duration: 3
  after: [screed, board]
  uses: {builders: 2}
  sigma: 0.5
- id: cabinets
  name: Fit the cabinets
  duration: 4
  after: [joinery, paint, vinyl]
  uses: {builders: 2, plumbers: 1}
  sigma: 1.0
- id: chairs
  name: Install the dental chairs
  duration: 4
  after: [delivery, vinyl, plant]
  uses: {plumbers: 2, electricians: 1}
  sigma: 1.0
- id: xray
  name: Install the X-ray unit
  duration: 2
  after: [delivery, paint]
  uses: {electricians: 2}
  sigma: 0.5
- id: network
  name: Set up computers and phones
  duration: 3
  after: [cabinets]
  uses: {electricians: 1, manager: 1}
  sigma: 1.0
- id: radiation
  name: Radiation safety inspection
  duration: 4
  after: [xray]
  uses: {manager: 1}
  sigma: 2.0
- id: training
  name: Train the staff
  duration: 3
  after: [chairs, network]
  uses: {manager: 1}
  sigma: 0.5
- id: opening
  name: Open to patients
  duration: 0
  after: [training, radiation]
deadline: 72
