title: "Ants form branching trunk trails (Helbing et al., Figure 1b)"
figure: walkers.ants

runs:
  following: {experiment: ant-trunk-trails}
  ignoring:
    experiment: ant-trunk-trails
    set: {sensitivity: 0}

sweeps:
  seeds:
    experiment: ant-trunk-trails
    over:
      sensitivity: [0.22, 0]
    repeats: 20
