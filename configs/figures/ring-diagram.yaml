title: "Robots on a ring: speed and flow against density (Nishinari et al., Figure 8)"
figure: robot-ring.diagram

sweeps:
  protocol:
    experiment: robot-ring
    over:
      evaporation_per_s: [0, 0.03, 0.05, 1]
      robots: "4:17"
    repeats: 5
