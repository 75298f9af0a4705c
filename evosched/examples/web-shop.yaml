# A software agency builds a web shop. One period is one working day, and rates are euros a day.
# Levels: 1 junior, 2 experienced, 3 expert. Try: evosched solve web-shop --objectives makespan,cost
problem: multiskill
name: Web shop
workers:
  - {id: architect, name: Architect, rate: 980, skills: [backend, database, operations, analysis], levels: {backend: 3, database: 3, operations: 2, analysis: 2}}
  - {id: senior, name: Senior developer, rate: 760, skills: [backend, frontend, database], levels: {backend: 3, frontend: 2, database: 2}}
  - {id: developer, name: Full-stack developer, rate: 580, skills: [backend, frontend, testing], levels: {backend: 2, frontend: 2, testing: 1}}
  - {id: junior, name: Junior developer, rate: 360, skills: [backend, frontend, testing], levels: {backend: 1, frontend: 1, testing: 1}}
  - {id: designer, name: Designer, rate: 560, skills: [design, frontend, analysis], levels: {design: 3, frontend: 1, analysis: 1}}
  - {id: analyst, name: Business analyst, rate: 520, skills: [analysis, testing, design], levels: {analysis: 3, testing: 1, design: 1}}
  - {id: tester, name: Test engineer, rate: 440, skills: [testing, operations], levels: {testing: 3, operations: 1}}
  - {id: contractor, name: Platform contractor, rate: 1100, skills: [operations, backend, database], levels: {operations: 3, backend: 2, database: 2}}
tasks:
  - {id: workshops, name: Hold the workshops, duration: 4, needs: {analysis: 2, design: 1}, levels: {analysis: [3, 1]}}
  - {id: audit, name: Audit the old shop, duration: 3, needs: {backend: 1, database: 1}, levels: {database: 2}}
  - {id: architecture, name: Settle the architecture, duration: 3, needs: {backend: 1, operations: 1}, levels: {backend: 3, operations: 2}, after: [workshops, audit]}
  - {id: wireframes, name: Draw the wireframes, duration: 5, needs: {design: 1, analysis: 1}, after: [workshops]}
  - {id: look, name: Design the look, duration: 6, needs: {design: 1}, levels: {design: 3}, after: [wireframes]}
  - {id: hosting, name: Set up the hosting, duration: 4, needs: {operations: 1}, levels: {operations: 2}, after: [architecture]}
  - {id: pipeline, name: Build the release pipeline, duration: 3, needs: {operations: 1, testing: 1}, after: [hosting]}
  - {id: schema, name: Model the data, duration: 3, needs: {database: 1}, levels: {database: 3}, after: [architecture]}
  - {id: catalogue, name: Catalogue service, duration: 7, needs: {backend: 2}, levels: {backend: [2, 1]}, after: [schema]}
  - {id: accounts, name: Customer accounts, duration: 5, needs: {backend: 1, frontend: 1}, after: [schema]}
  - {id: orders, name: Basket and orders, duration: 8, needs: {backend: 2}, levels: {backend: [2, 1]}, after: [schema]}
  - {id: payments, name: Connect the payment provider, duration: 5, needs: {backend: 1, testing: 1}, levels: {backend: 3}, after: [orders]}
  - {id: warehouse, name: Connect the warehouse, duration: 6, needs: {backend: 1, analysis: 1}, levels: {backend: 2}, after: [orders]}
  - {id: search, name: Product search, duration: 5, needs: {backend: 1, database: 1}, after: [catalogue]}
  - {id: components, name: Component library, duration: 5, needs: {frontend: 2}, levels: {frontend: [2, 1]}, after: [look]}
  - {id: pages, name: Product pages, duration: 6, needs: {frontend: 2}, after: [components, catalogue]}
  - {id: checkout, name: Checkout pages, duration: 5, needs: {frontend: 1, design: 1}, levels: {frontend: 2}, after: [components, orders, accounts]}
  - {id: office, name: Back-office screens, duration: 7, needs: {frontend: 1, backend: 1}, after: [catalogue, accounts]}
  - {id: migration, name: Migrate the data, duration: 6, needs: {database: 1, testing: 1}, levels: {database: 2}, after: [catalogue, accounts]}
  - {id: regression, name: Automate regression tests, duration: 6, needs: {testing: 2}, levels: {testing: [3, 1]}, after: [pipeline, pages]}
  - {id: load, name: Load test, duration: 3, needs: {testing: 1, operations: 1}, levels: {testing: 2, operations: 2}, after: [search, payments, pipeline]}
  - {id: security, name: Security review, duration: 3, needs: {backend: 1, operations: 1}, levels: {backend: 3, operations: 3}, after: [payments, checkout]}
  - {id: training, name: Train the shop staff, duration: 3, needs: {analysis: 1}, after: [office]}
  - {id: acceptance, name: Acceptance test, duration: 4, needs: {testing: 2, analysis: 1}, after: [regression, checkout, warehouse, migration, office]}
  - {id: launch, name: Go live, duration: 2, needs: {operations: 1, backend: 1, database: 1}, levels: {operations: 2}, after: [acceptance, load, security, training]}
  - {id: handover, name: Handover, duration: 0, after: [launch]}
