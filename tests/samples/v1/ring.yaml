format_version: 1
model: robot-ring
robots: 2
duration_s: 1
ring_diameter_mm: 200
capacity: 8
evaporation_per_s: 0.05
