"""Pheromone put down by hand."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from sim.field.field import Field

UNCAPPED_FULL_LEVEL = 255.0


class Stroke(NamedTuple):
    """A disc that is set to a share of the full level: 1 paints, and 0 wipes."""

    x_mm: float
    y_mm: float
    radius_mm: float
    channel: int
    share: float


def full_level(cap: float) -> float:
    """The level that is painted, and that is shown brightest."""
    return cap if cap < float("inf") else UNCAPPED_FULL_LEVEL


def paint(field: "Field", stroke: Stroke) -> None:
    x_mm, y_mm = field.grid.centres_mm()
    inside = (x_mm - stroke.x_mm) ** 2 + (y_mm - stroke.y_mm) ** 2 < stroke.radius_mm**2
    channel = min(stroke.channel, len(field.channels) - 1)
    field.values[channel, inside & field.floor] = stroke.share * full_level(
        field.channels[channel].cap
    )
