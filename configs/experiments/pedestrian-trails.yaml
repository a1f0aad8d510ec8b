# People wear trails into a lawn, and are drawn to the trails that they see (Helbing et al.).
# Every key but `model` may be left out; these are the defaults.
model: pedestrian-trails
method: walkers         # or stationary, which is much quicker

places:                 # metres: a point [x, y], or an edge [[x, y], [x, y]]
  A: [0, 0]
  B: [70, 0]
  C: [35, 60.622]
# trips: [[A, B, 3], [A, C, 1]]    # how often each pair is travelled; all alike if left out
walkers: 20

kappa: 0.3              # I T / sigma; or give intensity_m_s
lambda: 7.5             # v0 T / sigma; or give durability_s
sight_m: 20             # sigma
speed_m_s: 1.3          # v0
ground_per_m: 0         # G0

# lawn_m: [-10, 80, -10, 70]       # left, right, bottom, top; pictures are stretched over it
# paths: paths.png                 # dark where there is a path already
# obstacles: obstacles.png         # dark where nobody can walk

diffusion_m2_s: 0       # noise
relaxation_s: 0         # inertia
pull_backwards: false   # true is the paper's literal rule, which can trap walkers
