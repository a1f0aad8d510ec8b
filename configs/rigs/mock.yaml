# A virtual lab. The real tracker reads rendered frames, and the real driver's bytes move the
# robots. Camera and projector zoom to hold the experiment. These are the defaults.
kind: mock

camera:                 # optional: width, height, height_mm, mirrored
  fps: 30
  delay_s: 0.05
  tilt_deg: 3
  turn_deg: 2
  distortion: -0.12     # the lens's k1
  blur_px: 0.8
  noise_levels: 2

projector:              # optional: width, height, height_mm, turn_deg, mirrored
  delay_s: 0.03
  tilt_deg: -8
  gamma: 2.2
  contrast: 7           # white over black on the floor, room light included

markers: {dictionary: DICT_4X4_50, size_mm: 40, height_mm: 50}

robots:                 # optional: driver (epuck, or vdear for `sensing: onboard`), dead_band_mm_s
  delay_s: 0.02
  motor_lag_s: 0.06
  wheel_error: 0.03     # the standard deviation of a factor on each wheel
