"""The kinds of rig. A rig file names one with `kind`; without it, it is a lab."""

import pkgutil
from typing import cast

from vdear.arena.rigs.base import RigSettings

RIGS = {
    "sim": "vdear.arena.rigs.simulator:SimSettings",
    "mock": "vdear.arena.rigs.mock:MockSettings",
    "lab": "vdear.arena.rigs.lab:LabSettings",
}


def rig_class(kind: str) -> type[RigSettings]:
    return cast(type[RigSettings], pkgutil.resolve_name(RIGS[kind]))
