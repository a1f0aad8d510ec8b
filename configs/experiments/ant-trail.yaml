# The ant trail automaton on a ring of cells (Nishinari et al., section 2.1).
# Every key but `model` may be left out; these are the defaults.
model: ant-trail

cells: 500
density: 0.3                  # or give `ants`

hop_with_pheromone: 0.75      # Q
hop_without_pheromone: 0.25   # q
evaporation: 0.005            # f, a probability for each step

start: random                 # or even
warmup_steps: 20000
steps: 100000
