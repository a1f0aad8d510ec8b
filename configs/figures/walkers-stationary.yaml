title: "The stationary method gives the walkers' trails (Helbing et al., Figure 7)"
figure: walkers.stationary

runs:
  walkers: {experiment: trails-detour}
  stationary:
    experiment: trails-detour
    set: {method: stationary}
  diffusion:
    experiment: trails-detour
    set: {method: stationary, diffusion_m2_s: 0.1}
