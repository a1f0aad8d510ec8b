title: "Ant trail with two-way traffic: speed and flow of one direction"
figure: ant-trail.diagram

sweeps:
  balanced:
    experiment: ant-trail
    set: {cells: 200, oncoming_ratio: 1, hop_past_oncoming: 0.1, steps: 100000}
    over:
      evaporation: [0, 0.005, 0.05, 0.25, 1]
      density: "0.02:0.12:0.02,0.15:0.95:0.05"
