# evosched tune configs/tune-ga.yaml
description: The population, crossover and mutation of pymoo's GA, for projects of 60 tasks with scarce resources.
instances: {generate: rcpsp, tasks: 60, strength: 0.2, seeds: 16}
seeds: 1
budget: {schedules: 2000}
algorithms:
  ga:
    use: pymoo.ga
    population: {range: [8, 200], log: true}
    crossover: {choice: [one-point, two-point]}
    mutation: {choice: [micro, {use: jump, count: {range: [1, 6]}}]}
    repair: justify
  default:
tune:
  trials: 30
  test: {generate: rcpsp, tasks: 60, strength: 0.2, seeds: [101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111, 112]}
quick:
  instances: {generate: rcpsp, tasks: 30, seeds: 9}
  budget: {schedules: 200}
  tune: {trials: 5}
