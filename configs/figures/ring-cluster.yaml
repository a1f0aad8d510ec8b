title: "Six robots form a loose cluster (Nishinari et al., Figure 7)"
figure: robot-ring.cluster

# The paper gives no evaporation rate. The first is shown, and the others are its controls.
sweeps:
  seeds:
    experiment: robot-ring
    set: {robots: 6}
    over:
      evaporation_per_s: [0.05, 0]
    repeats: 20
