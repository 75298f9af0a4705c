format: 1
problem: robust
name: he-4
resources: {R1: 10}
tasks:
- id: '1'
  duration: 7
  uses: {R1: 5}
  sigma: 2.0
- id: '2'
  duration: 8
  uses: {R1: 4}
  sigma: 1.0
- id: '3'
  duration: 8
  uses: {R1: 4}
  after: ['1', '2']
  sigma: 1.0
- id: '4'
  duration: 9
  uses: {R1: 6}
  after: ['1', '2']
  sigma: 0.5
deadline: 20
