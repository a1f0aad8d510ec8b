# True poses, no pixels, no bytes. These are the defaults.
kind: sim

ticks_per_s: 30

body_diameter_mm: 70    # an e-puck's
wheel_base_mm: 53
max_speed_mm_s: 1000

# Ideal robots. Raise these to see what a real lab's faults would do.
delay_s: 0
motor_lag_s: 0
wheel_error: 0          # the standard deviation of a factor on each wheel
