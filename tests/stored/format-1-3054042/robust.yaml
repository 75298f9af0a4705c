format: 1
problem: robust
name: All keys
calendar: {start: '2027-03-01'}
resources: {crew: 9}
projects:
- id: yard
  name: The yard
  release: '2027-03-03'
  weight: 2.0
  due: '2027-04-01'
  tasks:
  - id: dig
    duration: 4
    uses: {crew: 2}
    sigma: 4h
  - id: pave
    duration: 3
    after: [dig]
    optimistic: 2.0
    pessimistic: 1 week
- id: hall
  tasks:
  - id: paint
    duration: 2
    after: ['yard:dig']
    sigma: 0.5
deadline: '2027-06-01'
hold_resources: true
on_time: 0.9
end_weight: 3.0
risks:
- id: rain
  chance: 0.2
  factor: 1.5
  tasks: ['yard:dig']
- {chance: 0.05, factor: 2.0}
