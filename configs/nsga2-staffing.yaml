description: Cost against duration on the example of Xiao and Wu.
instances: [xiao-wu]
objectives: [cost, duration]
seeds: 5
budget: {schedules: 10000}
algorithms: [pymoo.nsga2, deap.nsga2, default]
quick:
  instances: [xiao-wu]
  seeds: 1
  budget: {schedules: 300}
