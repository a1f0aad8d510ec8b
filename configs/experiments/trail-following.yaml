# Robots that lay a trail and follow it, driven by the class in trail_following.py:
#   vdear run trail-following.yaml --behaviour trail_following.py:TrailFollowing --view
model: robot-custom

robots: 5
duration_s: 120
arena_diameter_mm: 600
deposit_radius_mm: 15

channels:
  - {evaporation_per_s: 0.05, diffusion_mm2_s: 2, wind_mm_s: [0, 0]}

parameters:           # keyword arguments of the class
  speed_mm_s: 50
  attraction: 2.5
