# A priority rule, evolved on PSPLIB's J30 and J60 and tested on J120. This made the bundled rule `evolved`:
#   evosched evolve configs/evolve/j30-j60.yaml --data DIR
# With --quick it runs in seconds, on generated instances.
training: ["psplib/j30/*_1.sm", "psplib/j60/*_[1-6].sm"]
validation: ["psplib/j60/*_[7-9].sm", "psplib/j60/*_10.sm"]
test: [psplib/j120/*.sm]
scheme: parallel
population: 500
generations: 50
max_depth: 6
seed: 1

quick:
  training: {generate: rcpsp, tasks: 30, seeds: [1, 2, 3, 4, 5, 6]}
  validation: {generate: rcpsp, tasks: 30, seeds: [7, 8, 9]}
  test: {generate: rcpsp, tasks: 60, seeds: [10, 11, 12]}
  population: 30
  generations: 3
