name: A heuristic of your own in place of max-load
description: Both lists run with the paper's operators, under three algorithms.
instances: [xiao-wu]
objectives: [cost]
seeds: 5
budget: {schedules: 5000}
algorithms:
  ga: &ours
    use: pymoo.ga
    heuristics: [finished, precedence, skill, availability, manager, training-cap, max-load, max-staff]
  ga-fit: &fit
    use: pymoo.ga
    heuristics: [finished, precedence, skill, availability, manager, training-cap, "my_heuristics:fit_load", max-staff]
  annealing: {<<: *ours, use: annealing}
  annealing-fit: {<<: *fit, use: annealing}
  hill-climbing: {<<: *ours, use: hill-climbing}
  hill-climbing-fit: {<<: *fit, use: hill-climbing}
tables:
  - {title: Cost, show: [best, mean, worst]}
quick:
  seeds: 1
  budget: {schedules: 100}
