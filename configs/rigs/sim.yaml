# True poses, no pixels, no bytes. The values shown are the defaults.
kind: sim

# ticks_per_s: 30

# body_diameter_mm: 70    # an e-puck's
# wheel_base_mm: 53
# max_speed_mm_s: 1000

# The robots are ideal. Raise these to see what a real lab's flaws would do:
# delay_s: 0
# motor_lag_s: 0
# wheel_error: 0          # the standard deviation of a factor on each wheel

# Or take all of the above from a calibrated lab, or from the folder of a run made in it:
# like: lab.yaml
