title: "A lawn entered along its short ends (Helbing et al., Figure 6)"
figure: walkers.ground-and-potential

runs:
  walkers: {experiment: trails-lawn}
