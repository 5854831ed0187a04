"""Loops, mass detectors, local point controllers and point indicators."""

from interlocking.emulator.model.equipment import Equipment
from interlocking.emulator.model.world import World


def equipment(world: World) -> list[Equipment]:
    return []
