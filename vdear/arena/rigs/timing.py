"""First guesses at a camera rig's delays, which the estimator corrects as the robots move."""

from hardware.calibration.record import Calibration
from sim.robots.chassis import Timing

MOTOR_LAG_S = 0.05
GUESSED_DOUBT_S, MEASURED_DOUBT_S = 0.05, 0.02


def timing_of(calibration: Calibration, fps: float) -> Timing:
    """Until a test drive says better, robots are taken to answer as soon as the projector does."""
    reaction_s, doubt_s = calibration.delay_s, GUESSED_DOUBT_S
    if calibration.reaction_s is not None:
        reaction_s, doubt_s = max(calibration.reaction_s - MOTOR_LAG_S, 0), MEASURED_DOUBT_S
    return Timing(1 / fps, reaction_s, doubt_s, MOTOR_LAG_S, commands_expire=True)
