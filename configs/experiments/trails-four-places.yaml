# Four places, between which some trips are far more common than others (Helbing et al., Figure 5).
model: pedestrian-trails

places:             # metres
  A: [0, 0]
  B: [70, 0]
  C: [70, 70]
  D: [0, 70]
trips:              # two places, and how often that pair is travelled
  - [A, C, 4]
  - [A, B, 3]
  - [C, D, 2]
  - [A, D, 1]
  - [B, C, 1]
  - [B, D, 1]
walkers: 40

kappa: 0.5
lambda: 7.5
sight_m: 10
