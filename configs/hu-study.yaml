name: Hu, Cui, Zhang and Hu, tables 2 and 3
description: >-
  The three weight rules, one pass each, on 1,440 instances with the paper's parameters and 4 skills.
  The paper gives no workforce, needs or durations. Ours are 15 workers, 1 to 3 for a need, and 1 to 10 periods.
instances:
  - generate: multiskill
    tasks: [30, 60, 90, 120]
    complexity: [1.5, 1.8, 2.1]
    requirement_factor: [0.25, 0.5, 0.75, 1]
    skill_level: [0.4, 0.6, 0.8]
    skills: 4
    workers: 15
    seeds: 10
algorithms: [random-weights, static-weights, dynamic-weights]
tables:
  - {title: "Table 2: by the number of tasks", by: tasks, show: [mean, share-best], digits: 1}
  - {title: "Table 3: by network complexity", by: complexity, show: [mean, share-best], digits: 1}
  - {title: "Table 3: by skill level", by: skill_level, show: [mean, share-best], digits: 1}
  - {title: "Table 3: by requirement factor", by: requirement_factor, show: [mean, share-best], digits: 1}
quick:
  instances:
    - {generate: multiskill, tasks: [30, 60], complexity: 1.5, requirement_factor: [0.25, 1], skill_level: 0.4, seeds: 2}
