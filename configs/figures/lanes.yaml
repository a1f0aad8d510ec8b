title: "Counterflow: lanes form where people follow footprints"
figure: floor-field.lanes

sweeps:
  corridor:
    experiment: counterflow
    over: {k_dynamic: [0, 0.25, 0.5, 0.75, 1, 1.5, 2]}
    repeats: 20
