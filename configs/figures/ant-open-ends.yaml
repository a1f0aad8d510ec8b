title: "Ant trail with open ends: the phase diagram"
figure: ant-trail.phases

sweeps:
  ends:
    experiment: ant-trail
    set: {cells: 100, warmup_steps: 5000, steps: 60000}
    over:
      evaporation: [0, 0.05, 0.25, 1]
      entry: "0.02:0.3:0.04,0.38:0.68:0.1"
      exit: "0.02:0.3:0.04,0.38:0.68:0.1"
