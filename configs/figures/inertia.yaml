title: "Evacuation: the time against the coupling to footprints, with and without inertia"
figure: floor-field.inertia

sweeps:
  no_inertia:
    experiment: floor-field
    set: {room_cells: 100, pedestrians: 400, k_static: 2, k_inertia: 0}
    over: {k_dynamic: [0, 0.25, 0.5, 0.75, 1, 1.5, 2]}
    repeats: 50
  inertia:
    experiment: floor-field
    set: {room_cells: 100, pedestrians: 400, k_static: 2, k_inertia: 3}
    over: {k_dynamic: [0, 0.25, 0.5, 0.75, 1, 1.5, 2]}
    repeats: 50
  standing_counts:
    experiment: floor-field
    set: {room_cells: 100, pedestrians: 400, k_static: 2, k_inertia: 3, standing_is_direction: true}
    over: {k_dynamic: [0, 0.25, 0.5, 0.75, 1, 1.5, 2]}
    repeats: 50
