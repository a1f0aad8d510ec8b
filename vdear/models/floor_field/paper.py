"""The papers' claims about pedestrians."""

from vdear.models.floor_field import paper_evacuation, paper_patterns

FIGURES = {
    "faster-is-slower": paper_evacuation.faster_is_slower,
    "competition": paper_evacuation.competition,
    "inertia": paper_evacuation.inertia,
    "regimes": paper_evacuation.regimes,
    "bottleneck-flow": paper_evacuation.bottleneck_flow,
    "lanes": paper_patterns.lanes,
    "door-oscillation": paper_patterns.door_oscillation,
    "roundabouts": paper_patterns.roundabouts,
}
