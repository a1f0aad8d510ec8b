"""An example behaviour: lay a trail, and steer towards the stronger of two antennae."""

import numpy as np

import vdear


class TrailFollowing:
    def __init__(self, speed_mm_s: float = 50, attraction: float = 2.5) -> None:
        self.speed_mm_s, self.attraction = speed_mm_s, attraction

    def step(self, view: vdear.View) -> vdear.Action:
        left, right = view.sample(45, 18), view.sample(45, -18)
        wander = view.rng.normal(0, 0.8, len(view.poses))
        turn = self.attraction * (left - right) / (left + right + 20) + wander
        blocked = view.free_ahead_mm < 15
        return vdear.Action(
            speed_mm_s=np.where(blocked, 0, self.speed_mm_s),
            turn_rad_s=np.where(blocked, 2, turn),
            deposit_per_s=np.where(blocked, 0, 200),
        )
