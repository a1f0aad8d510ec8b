title: "Ant trail: zero-range theory against simulation (Nishinari et al., Figure 4)"
figure: ant-trail.theory

sweeps:
  simulation:
    experiment: ant-trail
    set: {cells: 200, evaporation: 0.005, warmup_steps: 100000, steps: 1000000}
    over:
      density: "0.02:1:0.02"
    repeats: 3
