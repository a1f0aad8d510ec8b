# Two groups swap rooms through one narrow door, and take turns at it.
model: floor-field

map: two-rooms.txt
pedestrians: 40
species:            # exits count from 1 in reading order, and cells from (0, 0) at the lower left
  - {start_cells: [1, 1, 19, 15], exits: [2]}
  - {start_cells: [21, 1, 39, 15], exits: [1]}

k_static: 1         # much higher, and nobody gives way: the door stays blocked
k_dynamic: 1
diffusion: 0.1
decay: 0.05
max_steps: 20000
