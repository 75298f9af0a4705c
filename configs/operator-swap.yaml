description: One genetic algorithm with our operators, with those of pymoo and DEAP, and with one of your own.
instances: [{generate: rcpsp, tasks: 60, strength: [0.2, 0.5], seeds: 5}]
objectives: [makespan]
seeds: 3
budget: {schedules: 3000}
algorithms:
  ours:
    use: pymoo.ga
    crossover: {grid: [two-point, uniform]}
  in-turn:
    use: pymoo.ga
    mutation: [{use: jump, count: 2}, {use: micro, count: 2}]
  stock:
    use: pymoo.ga
    crossover: pymoo.operators.crossover.ox:OrderCrossover
    mutation: {use: deap.tools:mutShuffleIndexes, indpb: 0.03}
    repair: [topological, justify]    # these two know nothing of precedence
  mine:
    use: pymoo.ga
    mutation: {use: my_operators:promote, count: [1, 3]}
  keys:
    use: [pymoo.brkga, pymoo.de]
tables:
  - {title: Gap to the best by resource strength, by: strength, show: gap-to-best}
quick:
  instances: [{generate: rcpsp, tasks: 12, strength: [0.2, 0.5]}]
  seeds: 1
  budget: {schedules: 400}
