# Robots hop between the ring's cells by the ant trail rule, with the pheromone cells projected.
# With the same keys and seed they make exactly the moves of `ant-trail`.
model: robot-ant-trail

cells: 22
ants: 7
hop_with_pheromone: 0.75
hop_without_pheromone: 0.25
evaporation: 0.05
warmup_steps: 0
steps: 100

ring_diameter_mm: 520
speed_mm_s: 60
