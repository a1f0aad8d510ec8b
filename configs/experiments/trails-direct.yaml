# Trails attract little, so three places are joined by direct ways (Helbing et al., Figure 4).
model: pedestrian-trails

places:             # metres
  A: [0, 0]
  B: [70, 0]
  C: [35, 60.622]
walkers: 20

kappa: 0.05         # I T / sigma; the only key in which the three triangles differ
lambda: 7.5         # v0 T / sigma
sight_m: 20         # sigma
ground_per_m: 0     # G0: bare ground
