# --data names the folder that holds psplib/ and reference.csv.
description: pymoo's GA with the parts of framework-record.yaml, and with one at a time put back to a plain one.
instances: ["psplib/j120/j120*[16]_1.sm", "psplib/j120/j120*[27]_1.sm"]    # the 24 classes with the scarcest resources
objectives: [makespan]
seeds: 1
budget: {schedules: 50000}
algorithms:
  all-parts: &parts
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
  non-delay-sampling: {<<: *parts, sampling: non-delay}
  uniform-sampling: {<<: *parts, sampling: uniform}
  random-selection: {<<: *parts, selection: random}
  stretch-crossover: {<<: *parts, crossover: stretch}
  two-point-crossover: {<<: *parts, crossover: two-point}
  no-mutation: {<<: *parts, mutation: none}
  no-repair: {<<: *parts, repair: none}
  best-survive: {<<: *parts, survival: best}
  one-way: {<<: *parts, encoding: activity-list, options: {}, sampling: latest-finish, crossover: stretch, repair: justify}
reference: {file: reference.csv, column: best_known}
tables:
  - {title: Percent above the best known, show: [gap-to-reference, rank]}
quick:
  instances: [{generate: rcpsp, tasks: 30, strength: 0.2}]
  budget: {schedules: 800}
  reference:
