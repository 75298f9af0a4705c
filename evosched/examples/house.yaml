# A timber-frame family house. One period is one working day.
problem: rcpsp
name: Family house
resources: {builders: 5, electricians: 2, plumbers: 2, crane: 1}
tasks:
  - {id: survey, name: Set out the site, duration: 2, uses: {builders: 2}}
  - {id: dig, name: Excavate, duration: 4, uses: {builders: 3}, after: [survey]}
  - {id: drains, name: Lay the drains, duration: 3, uses: {builders: 1, plumbers: 2}, after: [dig]}
  - {id: footings, name: Pour the footings, duration: 4, uses: {builders: 4}, after: [dig]}
  - {id: supply, name: Connect power and water, duration: 3, uses: {builders: 2, electricians: 1, plumbers: 1}, after: [dig]}
  - {id: slab, name: Pour the floor slab, duration: 3, uses: {builders: 4}, after: [drains, footings]}
  - {id: frame, name: Raise the frame, duration: 7, uses: {builders: 4, crane: 1}, after: [slab]}
  - {id: garage, name: Build the garage, duration: 6, uses: {builders: 2, crane: 1}, after: [footings]}
  - {id: trusses, name: Lift the roof trusses, duration: 2, uses: {builders: 3, crane: 1}, after: [frame]}
  - {id: roof, name: Tile the roof, duration: 5, uses: {builders: 3}, after: [trusses]}
  - {id: windows, name: Fit windows and doors, duration: 3, uses: {builders: 2}, after: [frame]}
  - {id: cladding, name: Clad the walls, duration: 6, uses: {builders: 3}, after: [windows]}
  - {id: solar, name: Mount the solar panels, duration: 2, uses: {electricians: 2, crane: 1}, after: [roof]}
  - {id: wiring, name: First-fix wiring, duration: 5, uses: {electricians: 2}, after: [roof, windows, supply]}
  - {id: pipes, name: First-fix plumbing, duration: 4, uses: {plumbers: 2}, after: [frame, supply]}
  - {id: heating, name: Install the heat pump, duration: 3, uses: {electricians: 1, plumbers: 2}, after: [pipes, roof]}
  - {id: plaster, name: Insulate and plaster, duration: 6, uses: {builders: 3}, after: [wiring, pipes]}
  - {id: kitchen, name: Fit the kitchen, duration: 4, uses: {builders: 2, electricians: 1, plumbers: 1}, after: [plaster]}
  - {id: bathroom, name: Fit the bathrooms, duration: 5, uses: {builders: 1, plumbers: 2}, after: [plaster]}
  - {id: sockets, name: Second-fix wiring, duration: 3, uses: {electricians: 2}, after: [plaster]}
  - {id: paint, name: Paint and lay floors, duration: 5, uses: {builders: 3}, after: [kitchen, bathroom, sockets]}
  - {id: garden, name: Drive and garden, duration: 5, uses: {builders: 2}, after: [cladding, garage]}
  - {id: handover, name: Handover, duration: 0, after: [paint, garden, heating, solar]}
