# He, Liu and Xu, table 6: their 18-task example under later deadlines and with more of both resources.
name: He, Liu and Xu, table 6
instances:
  - {file: he-18, deadline: [45, 46, 47, 48, 49]}
  - {file: he-18, capacities: {R1: 22, R2: 25}}
  - {file: he-18, capacities: {R1: 24, R2: 27}}
  - {file: he-18, capacities: {R1: 26, R2: 29}}
  - {file: he-18, capacities: {R1: 28, R2: 31}}
objectives: [robustness]
seeds: 10
algorithms:
  he-tabu:
  default: {budget: {schedules: 5000}}
tables:
  - {title: Table 6, by: instance, show: [best, mean], digits: 2}
quick:
  seeds: 1
  budget: {schedules: 4000}
  algorithms:
    default: {budget: {schedules: 1000}}
