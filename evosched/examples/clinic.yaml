# Fitting out a dental clinic in a rented shell. One period is one working day; the lease on the old rooms ends on day 72.
# `duration` is the mean. Approvals and deliveries vary far more than the trades' own work.
problem: robust
name: Dental clinic fit-out
period: day
deadline: 72
resources: {builders: 4, electricians: 2, plumbers: 2, manager: 1}
tasks:
  - {id: survey, name: Survey the shell, duration: 2, sigma: 0.5, uses: {manager: 1, builders: 1}}
  - {id: drawings, name: Finish the drawings, duration: 6, sigma: 1.5, uses: {manager: 1}, after: [survey]}
  - {id: permit, name: Building permit, duration: 12, sigma: 4, after: [drawings]}
  - {id: order, name: Order chairs and X-ray, duration: 2, sigma: 0.5, uses: {manager: 1}, after: [drawings]}
  - {id: delivery, name: Equipment delivery, duration: 30, sigma: 6, after: [order]}
  - {id: joinery, name: Cabinets made off site, duration: 22, sigma: 4, after: [drawings]}
  - {id: strip, name: Strip out the old fittings, duration: 5, sigma: 2, uses: {builders: 3, electricians: 1}, after: [survey]}
  - {id: trench, name: Cut floor trenches, duration: 3, sigma: 1, uses: {builders: 2}, after: [strip, permit]}
  - {id: suction, name: Lay water and suction lines, duration: 5, sigma: 1, uses: {plumbers: 2}, after: [trench]}
  - {id: screed, name: Screed and cure the floor, duration: 5, sigma: 1.5, uses: {builders: 2}, after: [suction]}
  - {id: walls, name: Frame the partitions, duration: 6, sigma: 1, uses: {builders: 3}, after: [strip, permit]}
  - {id: lead, name: Lead-line the X-ray room, duration: 3, sigma: 0.5, uses: {builders: 2}, after: [walls]}
  - {id: ducts, name: Hang the ventilation, duration: 5, sigma: 1.5, uses: {plumbers: 1, electricians: 1}, after: [walls]}
  - {id: wiring, name: First-fix power and data, duration: 6, sigma: 1, uses: {electricians: 2}, after: [walls]}
  - {id: plant, name: Install the compressor, duration: 3, sigma: 1, uses: {plumbers: 2, electricians: 1}, after: [suction]}
  - {id: board, name: Board and plaster, duration: 6, sigma: 1, uses: {builders: 3}, after: [lead, ducts, wiring]}
  - {id: paint, name: Paint, duration: 4, sigma: 0.5, uses: {builders: 2}, after: [board]}
  - {id: vinyl, name: Lay the vinyl floor, duration: 3, sigma: 0.5, uses: {builders: 2}, after: [screed, board]}
  - {id: cabinets, name: Fit the cabinets, duration: 4, sigma: 1, uses: {builders: 2, plumbers: 1}, after: [joinery, paint, vinyl]}
  - {id: chairs, name: Install the dental chairs, duration: 4, sigma: 1, uses: {plumbers: 2, electricians: 1}, after: [delivery, vinyl, plant]}
  - {id: xray, name: Install the X-ray unit, duration: 2, sigma: 0.5, uses: {electricians: 2}, after: [delivery, paint]}
  - {id: network, name: Set up computers and phones, duration: 3, sigma: 1, uses: {electricians: 1, manager: 1}, after: [cabinets]}
  - {id: radiation, name: Radiation safety inspection, duration: 4, sigma: 2, uses: {manager: 1}, after: [xray]}
  - {id: training, name: Train the staff, duration: 3, sigma: 0.5, uses: {manager: 1}, after: [chairs, network]}
  - {id: opening, name: Open to patients, duration: 0, after: [training, radiation]}
