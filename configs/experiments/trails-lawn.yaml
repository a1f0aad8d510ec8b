# A lawn that is entered anywhere along its two short ends (Helbing et al., Figure 6).
model: pedestrian-trails

places:             # metres; each is an edge, along which the entries are spread
  west: [[0, 0], [0, 50]]
  east: [[100, 0], [100, 50]]
lawn_m: [-10, 110, -3, 53]
walkers: 40

kappa: 0.6
lambda: 15
sight_m: 6
footprint_m: 1
