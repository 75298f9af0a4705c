format: 1
problem: staffing
name: Software studio
horizon: 36
employees:
- id: lead
  name: Tech lead
  manager: true
  salary: 8200.0
  max_load: 50
  experience: 5.0
  skills: {backend: 5.0, database: 4.8, security: 4.7, frontend: 3.5}
- id: senior
  name: Senior back-end developer
  salary: 7000.0
  overtime_salary: 10500.0
  max_load: 125
  experience: 4.8
  learning_rate: 1.6
  skills: {backend: 4.9, database: 4.6, security: 3.2, testing: 3.5}
- id: fullstack
  name: Full-stack developer
  salary: 5800.0
  overtime_salary: 8700.0
  max_load: 125
  experience: 4.4
  learning_rate: 2.0
  skills: {backend: 4.3, frontend: 4.5, database: 3.4, mobile: 2.5}
- id: junior
  name: Junior developer
  salary: 3600.0
  experience: 3.2
  learning_rate: 2.4
  skills: {frontend: 3.6, backend: 2.4, testing: 3.4}
- id: designer
  name: Designer
  salary: 5200.0
  max_load: 75
  experience: 4.6
  learning_rate: 1.2
  skills: {design: 4.9, frontend: 3.0}
- id: tester
  name: Test engineer
  salary: 4700.0
  experience: 4.4
  learning_rate: 1.6
  skills: {testing: 4.8, security: 2.8}
- id: contractor
  name: Mobile contractor
  salary: 8800.0
  experience: 5.0
  first_month: 2
  last_month: 5
  skills: {mobile: 5.0, frontend: 4.4}
projects:
- id: shop
  name: Web shop
  tasks:
  - id: wireframes
    name: Draw the shop's wireframes
    effort: 0.5
    max_staff: 1
    skills: [design]
  - id: catalogue
    name: Build the catalogue API
    effort: 1.0
    max_staff: 2
    skills: [backend, database]
  - id: storefront
    name: Build the storefront
    effort: 1.5
    max_staff: 3
    skills: [frontend]
    after: [wireframes]
  - id: payments
    name: Connect the payment provider
    effort: 0.75
    max_staff: 2
    skills: [backend, security]
    after: [catalogue]
  - id: checkout
    name: Build the checkout
    effort: 0.75
    max_staff: 2
    skills: [frontend, backend]
    after: [storefront, payments]
  - id: acceptance
    name: Run the acceptance tests
    effort: 0.5
    max_staff: 2
    skills: [testing]
    after: [checkout]
  - id: launch
    name: Shop goes live
    effort: 0.0
    after: [acceptance]
    soft_deadline: 14
    hard_deadline: 18
    penalty: 2000.0
- id: app
  name: Booking app
  tasks:
  - id: screens
    name: Design the app's screens
    effort: 0.75
    max_staff: 1
    skills: [design]
  - id: bookings
    name: Build the booking service
    effort: 1.25
    max_staff: 2
    skills: [backend]
  - id: client
    name: Build the mobile client
    effort: 2.0
    max_staff: 2
    skills: [mobile]
    after: [screens]
  - id: reminders
    name: Add push reminders
    effort: 0.5
    max_staff: 2
    skills: [mobile, backend]
    after: [client, bookings]
  - id: beta
    name: Run the beta test
    effort: 0.75
    max_staff: 2
    skills: [testing]
    after: [reminders]
    soft_deadline: 22
    hard_deadline: 28
    penalty: 1200.0
  - id: stores
    name: Publish in the app stores
    effort: 0.25
    max_staff: 1
    skills: [mobile]
    after: [beta]
- id: cloud
  name: Cloud migration
  tasks:
  - id: audit
    name: Audit the old servers
    effort: 0.5
    max_staff: 2
    skills: [security]
  - id: cluster
    name: Set up the cluster
    effort: 0.75
    max_staff: 2
    skills: [kubernetes]
    after: [audit]
  - id: containers
    name: Move the services into containers
    effort: 1.0
    max_staff: 2
    skills: [kubernetes, backend]
    after: [cluster]
  - id: data
    name: Migrate the databases
    effort: 0.75
    max_staff: 2
    skills: [database]
    after: [cluster]
  - id: load
    name: Run the load tests
    effort: 0.5
    max_staff: 2
    skills: [testing]
    after: [containers, data]
  - id: switch
    name: Switch off the old servers
    effort: 0.25
    max_staff: 1
    skills: [kubernetes]
    after: [load, 'shop:launch']
    soft_deadline: 28
    hard_deadline: 36
    penalty: 800.0
