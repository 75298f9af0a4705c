description: Four searches at an equal number of schedules, on a bundled project and on generated ones.
instances:
  - house
  - {generate: rcpsp, tasks: [30, 60], seeds: 4}
objectives: [makespan]
seeds: 5
budget: {schedules: 5000}
algorithms: [default, pymoo.ga, annealing, random-search]
quick:
  instances: [house, {generate: rcpsp, tasks: 30}]
  seeds: 2
  budget: {schedules: 300}
