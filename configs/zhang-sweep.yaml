# Zhang, "Neighborhood Search Algorithm to Solve Resource Constrained Project Scheduling Problem", section 6.
# The paper sweeps on a five-project instance that it does not print, so its nine PSPLIB instances stand in.
# Nor does it say at what value one count is held while the other varies: here, at 2.
# --data names the folder that holds psplib/.
description: Zhang's sweep of jumps and micro moves from 1 to 5, with population times generations held at 40.
instances: ["psplib/j30/j301_[123].sm", "psplib/j60/j601_[123].sm", "psplib/j90/j901_[124].sm"]
objectives: [makespan]
seeds: 20
algorithms:
  jump-5x8: &jump {use: zhang, population: 5, budget: {generations: 8}, jumps: [1, 2, 3, 4, 5], micros: 2}
  jump-8x5: {<<: *jump, population: 8, budget: {generations: 5}}
  jump-10x4: {<<: *jump, population: 10, budget: {generations: 4}}
  micro-5x8: &micro {use: zhang, population: 5, budget: {generations: 8}, jumps: 2, micros: [1, 2, 3, 4, 5]}
  micro-8x5: {<<: *micro, population: 8, budget: {generations: 5}}
  micro-10x4: {<<: *micro, population: 10, budget: {generations: 4}}
reference:    # the optima
  values: {j301_1: 43, j301_2: 47, j301_3: 47, j601_1: 77, j601_2: 68, j601_3: 68, j901_1: 73, j901_2: 92, j901_4: 86}
tables:
  - {title: "Figure 8: jumps", by: jumps, algorithms: [jump-5x8, jump-8x5, jump-10x4], show: [gap-to-reference, std]}
  - {title: "Figure 9: micro moves", by: micros, algorithms: [micro-5x8, micro-8x5, micro-10x4], show: [gap-to-reference, std]}
quick:
  instances: [house]
  seeds: 2
  reference:
