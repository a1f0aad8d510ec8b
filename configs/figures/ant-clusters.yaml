title: "Ant trail: clusters merge (Nishinari et al., Figure 2)"
figure: ant-trail.clusters

keys:
  experiment: ant-trail
  set: {density: 0.16, evaporation: 0.005, warmup_steps: 0, steps: 5000, cluster_gap: 20}
