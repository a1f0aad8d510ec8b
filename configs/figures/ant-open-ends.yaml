title: "Ant trail with open ends: the phase diagram"
figure: ant-trail.phases

sweeps:
  ends:
    experiment: ant-trail
    set: {cells: 200, warmup_steps: 10000, steps: 20000}
    over:
      evaporation: [0, 0.05, 0.25, 1]
      entry: "0.03:0.75:0.06"
      exit: "0.03:0.75:0.06"
