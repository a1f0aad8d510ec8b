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

cluster_gap: 0                # ants this close, in empty cells, count as one cluster

# Variants, which can be combined.
speeds: 2                     # more gives the pheromone levels between q and Q
oncoming_ratio: 0             # 1 for as many oncoming ants as forward ones
hop_past_oncoming: 0.1        # K
# entry: 0.3                  # with both of these, the ring is cut open
# exit: 0.6
