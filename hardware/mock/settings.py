"""What the virtual lab is made of."""

from typing import Annotated, Literal

from pydantic import Field

from hardware.settings import Count, NonNegative, Number, Positive, Settings
from hardware.vision.settings import RobotMarkers

Pixels = Annotated[Count, Field(ge=120, le=8192)]
Delay = Annotated[NonNegative, Field(le=0.5)]
WheelError = Annotated[NonNegative, Field(le=0.15)]


class Mounting(Settings):
    """It looks at the ring's centre, and zooms to hold the experiment."""

    width: Pixels | None = None
    """Pixels across. By default 16/9 of the height."""
    height: Pixels | None = None
    """Pixels down. By default 720, or more where a large experiment needs them."""
    height_mm: Positive | None = None
    """From lens to floor. By default 1200, or more over a large experiment."""
    tilt_deg: Annotated[Number, Field(ge=-35, le=35)] = 0
    """How far it hangs from straight above the centre."""
    turn_deg: Number = 0
    """Its rotation about the vertical."""
    mirrored: bool = False
    """Whether its picture is flipped left to right."""


class MockCamera(Mounting):
    tilt_deg: Annotated[Number, Field(ge=-35, le=35)] = 3
    """How far it hangs from straight above the centre."""
    turn_deg: Number = 2
    """Its rotation about the vertical."""
    fps: Annotated[Number, Field(ge=10, le=240)] = 30
    """Frames a second, which is also the rate of the control loop."""
    delay_s: Delay = 0.05
    """From exposure until the computer has the frame."""
    distortion: Annotated[Number, Field(ge=-0.3, le=0.3)] = -0.12
    """The lens's radial coefficient k1."""
    blur_px: Annotated[NonNegative, Field(le=10)] = 0.8
    """The standard deviation of the lens's blur."""
    noise_levels: Annotated[NonNegative, Field(le=30)] = 2
    """The standard deviation of each pixel's noise, in grey levels."""


class MockProjector(Mounting):
    tilt_deg: Annotated[Number, Field(ge=-35, le=35)] = -8
    """How far it hangs from straight above the centre."""
    delay_s: Delay = 0.03
    """From drawing a picture until it is on the floor."""
    gamma: Positive = 2.2
    """Light grows as the grey level to this power."""
    contrast: Annotated[Number, Field(gt=1)] = 7
    """The floor's brightness under white, over that under black, room light included."""


class MockRobots(Settings):
    driver: Literal["epuck"] = "epuck"
    """The kind of robot."""
    delay_s: Delay = 0.02
    """From sending a byte until the robot has it."""
    motor_lag_s: Delay = 0.06
    """The motors' time constant."""
    wheel_error: WheelError = 0.03
    """The standard deviation of a seeded factor on each wheel's speed."""


class MockLab(Settings):
    camera: MockCamera = MockCamera()
    projector: MockProjector = MockProjector()
    markers: RobotMarkers = RobotMarkers()
    robots: MockRobots = MockRobots()
