title: "Ant trail: hop probability against gap, u(x) (Nishinari et al., Figure 3)"
figure: ant-trail.hop-chance

keys:
  experiment: ant-trail
  set: {evaporation: 0.1}
