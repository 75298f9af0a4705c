format: 1
problem: multiskill
name: hu-1
workers:
- id: R1
  skills: [F1, F2, F4]
- id: R2
  skills: [F1, F3]
- id: R3
  skills: [F2, F5]
tasks:
- id: '2'
  duration: 2
  needs: {F2: 1, F4: 1}
- id: '3'
  duration: 5
  needs: {F1: 1}
  after: ['2']
- id: '4'
  duration: 2
  needs: {F5: 1}
  after: ['2']
- id: '5'
  duration: 2
  needs: {F3: 1}
  after: ['4']
