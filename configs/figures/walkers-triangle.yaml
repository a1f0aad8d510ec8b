title: "Three places: direct ways, minimal detours, then the Y (Helbing et al., Figure 4)"
figure: walkers.grounds

runs:
  direct: {experiment: trails-direct}
  detour: {experiment: trails-detour}
  minimal: {experiment: trails-minimal}
