title: "Evacuation: friction slows it, and with much friction faster is slower"
figure: floor-field.faster-is-slower

sweeps:
  room:
    experiment: floor-field
    set: {room_cells: 61, pedestrians: 1116, k_dynamic: 0}
    over:
      friction: [0, 0.3, 0.6, 0.9]
      k_static: [0.4, 0.6, 0.8, 1, 1.5, 2, 3, 5, 10]
    repeats: 10
