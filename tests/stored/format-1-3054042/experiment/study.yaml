description: An experiment on projects with calendars, lags and modes.
instances: [house, renovation, bridge]
seeds: 1
budget: {schedules: 200}
algorithms:
  default: {use: default}
  ga: {use: pymoo.ga, population: 10, repair: justify}
