# Robots carry food to a projected nest, by the rule of `ant-foraging`, on a floor 830 mm across.
# Every key but `model` may be left out; these are the defaults.
model: robot-foraging

robots: 6
duration_s: 300
speed_mm_s: 80

arena_radius_mm: 380          # the robots' centres stay inside
nest_mm: [0, 220]
nest_radius_mm: 50
food:                         # add `portions` for food that runs out
  - {at_mm: [0, -220], radius_mm: 50}

antenna_mm: 150
antenna_half_angle_deg: 60
sensitivity: 1                # at 0 the robots ignore the pheromones
persistence_mm: 100
noise_rad: 0.2                # random turning in one second

deposit_radius_mm: 35
nest_marking_per_s: 100       # grey levels; laid by searchers, followed by robots with food
nest_marking_fade_per_s: 0.3
nest_evaporation_per_s: 0.03
food_marking_per_s: 100       # laid by robots with food, followed by searchers
food_marking_fade_per_s: 0.3
food_evaporation_per_s: 0.03
