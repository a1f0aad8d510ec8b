title: "Ant trail with more speeds: does the jump survive?"
figure: ant-trail.diagram

# A mark passes through more levels, so evaporation is raised in step, to 0.005 × speeds / 2.
# Summed over its life, a mark then adds as much to the hop probability in all four.
sweeps:
  2-speeds:
    experiment: ant-trail
    set: {speeds: 2, evaporation: 0.005, cells: 200, steps: 200000}
    over: {density: "0.04:0.96:0.04"}
  3-speeds:
    experiment: ant-trail
    set: {speeds: 3, evaporation: 0.0075, cells: 200, steps: 200000}
    over: {density: "0.04:0.96:0.04"}
  5-speeds:
    experiment: ant-trail
    set: {speeds: 5, evaporation: 0.0125, cells: 200, steps: 200000}
    over: {density: "0.04:0.96:0.04"}
  9-speeds:
    experiment: ant-trail
    set: {speeds: 9, evaporation: 0.0225, cells: 200, steps: 200000}
    over: {density: "0.04:0.96:0.04"}
