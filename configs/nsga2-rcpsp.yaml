description: Makespan against level use of the resources.
instances: [house, {generate: rcpsp, tasks: 30, strength: 0.7, seeds: 5}]
objectives: [makespan, leveling]
seeds: 5
budget: {schedules: 5000}
algorithms:
  # Justification packs tasks tightly, and so works against levelling.
  pymoo.nsga2: {repair: none}
  deap.nsga2: {repair: none}
  pymoo.spea2: {repair: none}
  pymoo.sms-emoa: {repair: none}
quick:
  instances: [house]
  seeds: 2
  budget: {schedules: 200}
