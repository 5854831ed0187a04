"""Authority to pass signals in the wrong direction."""

from interlocking.emulator.model.equipment import Equipment
from interlocking.emulator.model.world import World


def equipment(world: World) -> list[Equipment]:
    return []
