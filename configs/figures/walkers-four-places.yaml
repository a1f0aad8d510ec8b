title: "Trails between four places with unequal use (Helbing et al., Figure 5)"
figure: walkers.ground-and-potential

runs:
  walkers: {experiment: trails-four-places}
