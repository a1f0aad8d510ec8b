title: "A crossing: do four streams form brief roundabouts?"
figure: floor-field.roundabouts

sweeps:
  crossing:
    experiment: crossing
    over: {k_dynamic: [0, 0.5, 1]}
    repeats: 10
