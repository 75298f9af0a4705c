name: What each of the eight heuristics is worth
description: >
  Each run starts from plans that keep every rule, so it has a plan even with a heuristic off. A mutant that needs that
  heuristic is then infeasible, and the rise in the final cost is what the heuristic is worth to the search.
instances: [xiao-wu]
objectives: [cost]
seeds: 3
budget: {schedules: 5000}
algorithms:
  all-eight: {use: pymoo.ga, sampling: {use: dispatched, tries: 1}, crossover: period-cut, mutation: cell-reset, repair: heuristics}
  ga:
    use: pymoo.ga
    sampling: {use: dispatched, tries: 1}
    crossover: period-cut
    mutation: cell-reset
    repair: heuristics
    options:
      without: {grid: [finished, precedence, skill, availability, manager, training-cap, max-load, max-staff]}
tables:
  - {title: Cost, show: [best, mean, worst]}
quick:
  seeds: 1
  budget: {schedules: 200}
