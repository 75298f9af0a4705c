problem: robust
name: All keys
calendar: {start: 2027-03-01}
deadline: 2027-06-01
on_time: 0.9
distribution: lognormal
end_weight: 3
hold_resources: true
resources: {crew: 9}
risks:
  - {id: rain, chance: 0.2, factor: 1.5, tasks: ["yard:dig"]}
  - {chance: 0.05, factor: 2}
  - {name: Rock, chance: 0.1, adds: 2 days, cost: 900, tasks: ["yard:dig"]}
projects:
  - id: yard
    name: The yard
    release: 2027-03-03
    weight: 2
    due: 2027-04-01
    tasks:
      - {id: dig, duration: 4, sigma: 4h, uses: {crew: 2}}
      - {id: pave, duration: 3, optimistic: 2, likely: 2.5, pessimistic: 1 week, after: [dig]}
  - id: hall
    tasks:
      - {id: paint, duration: 2, sigma: 0.5, after: ["yard:dig"]}
