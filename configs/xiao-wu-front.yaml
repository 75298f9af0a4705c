name: Cost against duration
description: The paper's future work. NSGA-II of both frameworks on both encodings, and `default`.
instances: [xiao-wu]
objectives: [cost, duration]
seeds: 3
budget: {schedules: 30000}
algorithms:
  nsga2: {use: [pymoo.nsga2, deap.nsga2], encoding: [allocation, dispatch]}
  default:
tables:
  - {title: Fronts, show: [best, front-size, hypervolume, seconds]}
quick:
  seeds: 1
  budget: {schedules: 300}
