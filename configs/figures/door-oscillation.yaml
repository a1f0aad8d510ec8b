title: "Counterflow: the direction of passing oscillates at a door"
figure: floor-field.door-oscillation

sweeps:
  door:
    experiment: two-way-door
    over: {k_dynamic: [0, 0.5, 1]}
    repeats: 30
