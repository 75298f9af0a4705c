# He, Liu and Xu, section 6: their 360 instances (table 1), and their table 4 with our figures.
name: He, Liu and Xu, table 4
instances:
  - generate: robust
    tasks: [10, 20, 30, 40]
    strength: [0.3, 0.5, 0.7]
    deadline_factor: [1.1, 1.3, 1.5]
    seeds: 10
objectives: [robustness]
algorithms:  # the paper's three run as published: 8000 solutions for each task
  he-tabu:
  multi-start:
  random-search:
  default: {budget: {schedules: 5000}}
tables:
  - title: Table 4, by size
    by: tasks
    algorithms: &papers [he-tabu, multi-start, random-search]
    show: &figures [gap-to-best, max-gap-to-best, seconds, max-seconds]
  - {title: "Table 4, by resource strength", by: strength, algorithms: *papers, show: *figures}
  - {title: "Table 4, by deadline", by: deadline_factor, algorithms: *papers, show: *figures}
  - {title: "Table 4, all instances", algorithms: *papers, show: *figures}
  - {title: With default, by: tasks, show: [mean, gap-to-best, seconds]}
  - {title: "With default, all instances", show: [mean, gap-to-best, seconds]}
quick:
  instances:
    - {generate: robust, tasks: [10, 20], strength: [0.3, 0.7], deadline_factor: [1.1, 1.5], seeds: 1}
  budget: {schedules: 4000}
  algorithms:
    default: {budget: {schedules: 1000}}
