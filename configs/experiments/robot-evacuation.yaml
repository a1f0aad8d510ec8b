# Robots leave a projected room by the floor field rules. The static field is blue, footprints are
# red and walls green. With the same keys and seed they make exactly the moves of `floor-field`.
model: robot-evacuation

room_cells: 5
door_cells: 1
pedestrians: 7
k_static: 2
k_dynamic: 0.5
friction: 0.2

pitch_mm: 82        # a projected cell
speed_mm_s: 60
