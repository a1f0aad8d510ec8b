# Two groups walk opposite ways along a corridor whose ends are joined, and form lanes.
model: floor-field

corridor_cells: [100, 20]
density: 0.15
species:
  - heading: east
  - heading: west

k_static: 2.5
k_dynamic: 1        # each group follows its own footprints; at 0 there are no lanes
diffusion: 0.1
decay: 0.05

warmup_steps: 1000  # before speed and lanes are measured
max_steps: 2000     # the length of the run, since nobody leaves
