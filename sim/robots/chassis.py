"""What a controller may know about a robot and its delays before it has moved."""

from dataclasses import dataclass

CLEARANCE_MM = 1.5
# No command holds for longer, whatever becomes of the loop that sent it.
MAX_COMMAND_LIFE_S = 0.25


@dataclass(frozen=True)
class Chassis:
    diameter_mm: float
    wheel_base_mm: float
    max_speed_mm_s: float


@dataclass(frozen=True)
class Timing:
    """`reaction_s` runs from sending a command until a frame shows the motors answering it.

    With `commands_expire`, the link stops the wheels when a command has outlived its safe time.
    """

    tick_s: float
    reaction_s: float = 0.0
    reaction_doubt_s: float = 0.0
    motor_lag_s: float = 0.0
    commands_expire: bool = False
