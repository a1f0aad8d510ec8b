format_version: 1
status: completed
started: '2026-12-21T15:59:40+00:00'
seed: 0
experiment:
  format_version: 1
  model: ant-trail
  cells: 20
  ants: 3
  density: null
  hop_with_pheromone: 0.75
  hop_without_pheromone: 0.25
  evaporation: 0.005
  start: random
  warmup_steps: 0
  steps: 200
  cluster_gap: 0
  entry: null
  exit: null
  oncoming_ratio: 0.0
  hop_past_oncoming: 0.1
  speeds: 2
  fading_hops: []
rig:
  format_version: 1
  kind: sim
  clearance_mm: null
  arrange: true
  fleet_size: null
  start: placed
  ticks_per_s: 30.0
  body_diameter_mm: 70.0
  wheel_base_mm: 53.0
  max_speed_mm_s: 1000.0
  delay_s: 0.0
  motor_lag_s: 0.0
  wheel_error: 0.0
  wheel_gains: []
versions:
  vdear: 0.1.0
  python: 3.11.7
  numpy: 2.4.6
  numba: 0.68.1
over:
- ants
