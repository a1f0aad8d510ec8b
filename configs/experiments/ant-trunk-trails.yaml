# A nest in the middle and food along two edges: trunk trails grow and branch
# (Helbing et al., Figure 1b). The paper gives no values; the keys left out have their defaults.
model: ant-foraging

floor_mm: [1000, 1000]    # periodic
cell_mm: 10
nest_mm: [0, 0]
food:                     # strips
  - {at_mm: [-500, -500], to_mm: [500, -500], radius_mm: 60, portions: 600}
  - {at_mm: [-500, 500], to_mm: [500, 500], radius_mm: 60, portions: 600}

ants: 30
max_ants: 300
duration_s: 1500
sensitivity: 0.22         # at 0 the ants ignore the markings
