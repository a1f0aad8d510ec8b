title: "A real bottleneck: the model's flow against friction, and the measured 1.148 a second"
figure: floor-field.bottleneck-flow

sweeps:
  passage:
    experiment: bottleneck
    over: {friction: "0:0.7:0.05"}
    repeats: 100
  # The same width and crowd, with a door in a thin wall in place of the passage.
  door:
    experiment: floor-field
    set: {room_cells: 14, pedestrians: 75}
    over: {friction: "0:0.7:0.05"}
    repeats: 100
