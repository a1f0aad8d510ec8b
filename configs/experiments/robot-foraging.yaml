model: robot-foraging
