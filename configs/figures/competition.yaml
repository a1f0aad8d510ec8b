title: "Evacuation: competing is worse at a narrow door and better at a wide one"
figure: floor-field.competition

sweeps:
  cooperating:
    experiment: floor-field
    set: {room_cells: 61, pedestrians: 116, k_static: 1, k_dynamic: 0, friction: 0}
    over: {door_cells: "1:11"}
    repeats: 100
  competing:
    experiment: floor-field
    set: {room_cells: 61, pedestrians: 116, k_static: 10, k_dynamic: 0, friction: 0.6}
    over: {door_cells: "1:11"}
    repeats: 100
