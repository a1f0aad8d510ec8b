title: "Foraging robots deliver more with pheromone than without"
figure: robot-foraging.gain

runs:
  following: {experiment: robot-foraging}
  ignoring:
    experiment: robot-foraging
    set: {sensitivity: 0}

sweeps:
  seeds:
    experiment: robot-foraging
    over:
      sensitivity: [1, 0]
    repeats: 20
