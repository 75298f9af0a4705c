format: 1
problem: staffing
name: staffing
employees:
- id: senior
  salary: 7000.0
  skills: {backend: 5.0}
- id: junior
  salary: 3600.0
  experience: 3.0
  learning_rate: 2.0
  skills: {backend: 3.0}
tasks:
- id: schema
  effort: 0.5
  skills: [backend]
- id: api
  effort: 0.5
  skills: [backend]
  after: [schema]
  soft_deadline: 4
  penalty: 500.0
