"""The devices behind a rig's name, for chores that need no experiment."""

from hardware.clock import VirtualClock
from hardware.kit import Kit
from hardware.mock.devices import virtual_kit
from sim.errors import InputError
from sim.ring.geometry import Ring
from vdear.arena.rigs.base import Needs
from vdear.arena.rigs.lab import LabSettings
from vdear.arena.rigs.mock import MockSettings
from vdear.arena.rigs.real_lab import real_kit
from vdear.config.setup import rig_settings
from vdear.config.shipped import Source, find_document

MOCK_ROBOTS = 8


def optical_settings(rig: Source) -> LabSettings | MockSettings:
    settings = rig_settings(find_document(rig, "rigs"))
    if not isinstance(settings, LabSettings | MockSettings):
        raise InputError(f"The {settings.kind} rig has no devices. Give a lab's file, or mock.")
    return settings


def usual_needs(robots: int, ring_diameter_mm: float = 520) -> Needs:
    """A virtual lab with no experiment to size it is made for the paper's ring."""
    return Needs(Ring(ring_diameter_mm, robots).even_poses(robots), ring_diameter_mm / 2)


def kit_of(settings: LabSettings | MockSettings) -> Kit:
    if isinstance(settings, LabSettings):
        return real_kit(settings)
    return virtual_kit(settings.world(usual_needs(MOCK_ROBOTS), 0), VirtualClock())
