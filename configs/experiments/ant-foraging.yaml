# Ants search for food and carry it home, guided by two markings (Helbing et al.).
# Every key but `model` may be left out. These are the defaults, except for the food.
model: ant-foraging

floor_mm: [1000, 1000]        # about the origin, and periodic
nest_mm: [0, 0]
nest_radius_mm: 20
food:                         # discs; with to_mm, strips
  - {at_mm: [300, 200], radius_mm: 60, portions: 600}
  - {at_mm: [-320, 150], radius_mm: 60, portions: 600}
  - {at_mm: [50, -350], radius_mm: 60, portions: 600}

ants: 30                      # scouts at the start
recruits: 2                   # more for each delivery,
max_ants: 300                 # up to this many
speed_mm_s: 10
duration_s: 1500

antenna_mm: 15
antenna_half_angle_deg: 60
sensitivity: 0.22             # at 0 the ants ignore the markings
persistence_mm: 10
noise_rad: 0.07               # random turning in one second,
noise_growth_rad_s: 0.0005    # which grows while a searcher finds nothing

nest_marking_per_s: 1         # laid by searchers, followed by ants with food
nest_marking_fade_per_s: 0.03
nest_evaporation_per_s: 0.0005
food_marking_per_s: 1         # laid by ants with food, followed by searchers
food_marking_fade_per_s: 0.01
food_evaporation_per_s: 0.0005
