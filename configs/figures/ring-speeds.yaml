title: "Robots with more speeds: does the jump survive?"
figure: robot-ring.speeds

# Speeds run evenly from 14 to 70 mm/s, over equal bands of grey. The entry at 127, the
# threshold, keeps the fast speed from setting in there.
sweeps:
  2-speeds:
    experiment: robot-ring
    set:
      evaporation_per_s: 0.05
    over: {robots: "2:17"}
    repeats: 10
  3-speeds:
    experiment: robot-ring
    set:
      evaporation_per_s: 0.05
      speed_table: {85: 42, 127: 42, 170: 70}
    over: {robots: "2:17"}
    repeats: 10
  5-speeds:
    experiment: robot-ring
    set:
      evaporation_per_s: 0.05
      speed_table: {51: 28, 102: 42, 127: 42, 153: 56, 204: 70}
    over: {robots: "2:17"}
    repeats: 10
  9-speeds:
    experiment: robot-ring
    set:
      evaporation_per_s: 0.05
      speed_table: {28: 21, 57: 28, 85: 35, 113: 42, 127: 42, 142: 49, 170: 56, 198: 63, 227: 70}
    over: {robots: "2:17"}
    repeats: 10
