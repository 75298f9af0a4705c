name: Xiao and Wu's GA at full size
description: Section 4.1 of the paper, with a population of 1000, 1000 generations and a mutation rate of 0.001.
instances: [xiao-wu]
objectives: [cost]
seeds: 1
budget: {generations: 1000}
algorithms:
  ga:
    use: pymoo.ga
    encoding: allocation
    population: 1000
    sampling: random-loads
    crossover: period-cut
    mutation: {use: cell-reset, rate: 0.001}
    repair: heuristics
tables:
  - {title: The paper's GA, show: [best, gap-to-bound, schedules, seconds]}
quick:
  budget: {generations: 5}
  algorithms:
    ga: {population: 50}
