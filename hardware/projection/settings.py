"""The projector, as a rig file describes it."""

from hardware.settings import Position, Settings, Whole


class ProjectorSettings(Settings):
    display: Whole | None = None
    """Its number among the displays that `vdear doctor` lists. By default the last."""
    position_mm: Position | None = None
    """Its lens [x, y, z]. Without it, calibration finds it from the robots in the arena."""
    x_display: str | None = None
    """An X server of its own, such as ":1". By default the desktop's."""
