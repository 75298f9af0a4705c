description: Makespan against robustness.
instances: [he-18, {generate: robust, tasks: 20, seeds: 3}]
objectives: [makespan, robustness]
seeds: 5
budget: {schedules: 10000}
algorithms: [pymoo.nsga2, deap.nsga2, default]
quick:
  instances: [he-18]
  seeds: 1
  budget: {schedules: 300}
