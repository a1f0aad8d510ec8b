# Robots circle a ring, fast on pheromone and slow off it (Nishinari et al., section 2.4).
# Every key but `model` may be left out; these are the defaults.
model: robot-ring

robots: 6
duration_s: 180

ring_diameter_mm: 520       # of the line that the robots' centres follow
capacity: 22                # robots on a full ring; density is robots / capacity

fast_mm_s: 70               # where the pheromone is at or above the threshold
slow_mm_s: 14               # elsewhere
threshold: 127              # a grey level, up to 255
stop_s: 1                   # a robot that catches up stands for this long
speed_spread: 0.03          # robots differ by this much; identical ones never catch up

evaporation_per_s: 0.03     # f in dp/dt = P - f p; the paper uses 0, 0.03, 0.05 and 1
injection_per_s: 250        # P under a robot
deposit_radius_mm: 35
sensor_ahead_mm: 45         # outside the deposit, or a robot reads its own mark
