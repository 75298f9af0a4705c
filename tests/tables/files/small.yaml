resources: {R1: 3, R2: 8}
tasks:
  - {id: 1, duration: 0}
  - {id: 2, duration: 3, uses: {R1: 2, R2: 7}, after: [1]}
  - {id: 3, duration: 2, uses: {R1: 3}, after: [1]}
  - {id: 4, duration: 4, uses: {R1: 1, R2: 5}, after: [2]}
  - {id: 5, duration: 0, after: [3, 4]}
