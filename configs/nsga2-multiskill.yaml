description: Makespan against cost.
instances: [web-shop, {generate: multiskill, rates: true, seeds: 3}]
objectives: [makespan, cost]
seeds: 5
budget: {schedules: 10000}
algorithms: [pymoo.nsga2, deap.nsga2, default]
quick:
  instances: [web-shop]
  seeds: 1
  budget: {schedules: 300}
