format_version: 1
status: completed
started: '2026-12-21T15:59:32+00:00'
seed: 0
experiment:
  format_version: 1
  model: robot-ring
  robots: 2
  duration_s: 1.0
  ring_diameter_mm: 200.0
  capacity: 8
  fast_mm_s: 70.0
  slow_mm_s: 14.0
  evaporation_per_s: 0.05
  injection_per_s: 250.0
  threshold: 127.0
  speed_table: {}
  stop_s: 1.0
  deposit_radius_mm: 35.0
  sensor_ahead_mm: 45.0
  sensing: field
  speed_spread: 0.03
  diffusion_mm2_s: 0.0
  wind_mm_s:
  - 0.0
  - 0.0
  cell_mm: null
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
site:
  ids:
  - 0
  - 1
  chassis:
  - - 70.0
    - 53.0
    - 1000.0
  - - 70.0
    - 53.0
    - 1000.0
  timing:
    tick_s: 0.03333333333333333
    reaction_s: 0.0
    reaction_doubt_s: 0.0
    motor_lag_s: 0.0
    commands_expire: false
  arena_mm:
  - - -235.0
    - -235.0
  - - 235.0
    - -235.0
  - - 235.0
    - 235.0
  - - -235.0
    - 235.0
  obstacles_mm: []
  clearance_mm: 1.5
learned:
  reaction_s: 0.0
  wheel_gains:
  - - 1.0
    - 1.0
  - - 1.0
    - 1.0
