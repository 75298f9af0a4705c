# Zhang, "Neighborhood Search Algorithm to Solve Resource Constrained Project Scheduling Problem", section 4.
# --data names the folder that holds psplib/.
description: Zhang's search as published on the paper's nine instances, beside two others that get as many schedules.
instances: ["psplib/j30/j301_[123].sm", "psplib/j60/j601_[123].sm", "psplib/j90/j901_[124].sm"]
objectives: [makespan]
seeds: 20
algorithms:
  zhang:
  # Zhang's first 8 lists, and 5 new ones in each of 50 generations.
  random-search: {sampling: uniform, budget: {schedules: 258}}
  default: {budget: {schedules: 258}}
reference:    # the optima
  values: {j301_1: 43, j301_2: 47, j301_3: 47, j601_1: 77, j601_2: 68, j601_3: 68, j901_1: 73, j901_2: 92, j901_4: 86}
tables:
  - {title: Makespan over the seeds, by: instance, show: [best, mean, worst]}
  - {title: Gap to the optimum, show: [gap-to-reference, schedules]}
quick:
  instances: [house, {generate: rcpsp, tasks: 30}]
  seeds: 2
  reference:
