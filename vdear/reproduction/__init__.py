"""The papers' figures. Each module here has FIGURES, a dict of drawing functions by name."""

FAMILIES = {
    "robot-ring": "vdear.models.robot_ring.paper",
    "ant-trail": "vdear.models.ant_trail.paper",
    "floor-field": "vdear.models.floor_field.paper",
    "walkers": "vdear.models.walkers.paper",
    "robot-foraging": "vdear.models.robot_foraging.figures",
}
