"""Block instruments."""

from interlocking.emulator.model.equipment import Equipment
from interlocking.emulator.model.world import World


def equipment(world: World) -> list[Equipment]:
    return []
