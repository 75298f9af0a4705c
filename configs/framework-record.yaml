# --data names the folder that holds psplib/ and reference.csv.
description: The parts of `default`, by name, in pymoo's and DEAP's loops, on all of J120 at 50,000 schedules.
instances: [psplib/j120/*.sm]
objectives: [makespan]
seeds: 1
budget: {schedules: 50000}
algorithms:
  pymoo: &parts
    use: pymoo.ga
    encoding: two-way-list
    options: {checkpoints: 25}
    population: 200
    sampling: beam
    selection: tournament
    crossover: dense-stretch
    crossover_rate: 1
    mutation: insert
    repair: turn
    survival: niches
    stop_at_bound: true    # saves time, and changes no makespan
  deap:
    <<: *parts
    use: deap.ga
reference: {file: reference.csv, column: critical_path}
tables:
  - {title: Percent above the critical path, show: [gap-to-reference, schedules, seconds]}
quick:
  instances: [{generate: rcpsp, tasks: 30, strength: 0.2}]
  budget: {schedules: 1500}
  reference:
