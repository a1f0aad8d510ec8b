# Four streams meet at a crossing. Each comes in at one arm and leaves by the opposite one.
model: floor-field

map: crossing.txt
inflow: 0.02        # for each entrance cell and step; from about 0.03 the crossing locks up
species:            # doors count from 1 in reading order: north, west, east, south
  - {entrances: [1], exits: [4]}
  - {entrances: [2], exits: [3]}
  - {entrances: [3], exits: [2]}
  - {entrances: [4], exits: [1]}

k_static: 3
k_dynamic: 1
k_inertia: 1
diffusion: 0.1
decay: 0.05

warmup_steps: 100
max_steps: 3000     # the length of the run, since the entrances stay open
