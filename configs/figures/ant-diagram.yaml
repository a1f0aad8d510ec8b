title: "Ant trail: speed and flow against density (Nishinari et al., Figure 1)"
figure: ant-trail.diagram

sweeps:
  rates:
    experiment: ant-trail
    set: {cells: 500, warmup_steps: 200000, steps: 1000000}
    over:
      evaporation: [0, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 1]
      density: "0.02:1:0.02"
