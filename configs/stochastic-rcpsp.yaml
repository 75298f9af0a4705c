description: Activity lists as policies under uniform and exponential durations. A scenario counts as a schedule.
instances:
  - {file: "psplib/j120/j120?1_1.sm", distribution: U2, deadline: 2000}
  - {file: "psplib/j120/j120?6_1.sm", distribution: exponential, deadline: 2000}
objectives: [expected-makespan]
seeds: 3
budget: {schedules: 25000}
algorithms:
  default:
  activity-based: {use: default, options: {policy: activity-based}}
  pymoo.ga:
  annealing:
quick:
  instances: [{file: house, distribution: exponential, deadline: 200}]
  seeds: 1
  budget: {schedules: 1200}
