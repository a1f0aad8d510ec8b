kind: mock
faults:
  hidden_markers_per_min: 6
  glare: 0.4
  colour_bands: 0.25
  motion_blur_s: 0.033
  dropped_frames: 0.03
  delay_jitter_s: 0.02
  lost_bytes: 0.0005
  corrupt_bytes: 0.0005
  stalls_per_min: 2
  lifts_per_min: 1
clearance_mm: 14
