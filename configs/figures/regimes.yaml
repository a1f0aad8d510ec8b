title: "Evacuation: the ordered, the herding and the mixed regime"
figure: floor-field.regimes

runs:
  ordered:
    experiment: floor-field
    set: {k_static: 2, k_dynamic: 0, diffusion: 0.1, decay: 0.3, trajectories: false}
  mixed:
    experiment: floor-field
    set: {k_static: 0.1, k_dynamic: 0.5, diffusion: 0.1, decay: 0.3, trajectories: false}
  herding:
    experiment: floor-field
    set: {k_static: 0.1, k_dynamic: 5, diffusion: 0.1, decay: 0.3, trajectories: false}

# The minimum is shallow, so weak couplings get more repeats.
sweeps:
  weak:
    experiment: floor-field
    set: {diffusion: 0.1, decay: 0.3}
    over:
      k_static: [0.1, 0.2, 0.4]
      k_dynamic: [0, 0.25, 0.5, 1]
    repeats: 50
  strong:
    experiment: floor-field
    set: {diffusion: 0.1, decay: 0.3}
    over:
      k_static: [0.1, 0.2, 0.4]
      k_dynamic: [2, 3, 5]
    repeats: 10
