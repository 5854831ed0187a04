"""Axle counters and track circuits. Both see a tram from its first axle to its last."""

from collections.abc import Iterable

from interlocking.emulator.model.equipment import Equipment, Facts, Fault
from interlocking.emulator.model.world import World

FLUTTER_MS = 400


class Section(Equipment):
    follows_trams = False

    def __init__(self, world: World, name: str) -> None:
        super().__init__(world, name)
        self.pieces = tuple(world.track.sections[name])
        self._levelled = name in world.site.spec.sections and world.site.spec.sections[name].level
        faults = {
            "occupied": Fault("shows occupied"),
            "dead": Fault("does not see trams", survivable=False),
            "flutter": Fault("keeps losing sight of a tram", survivable=False),
        }
        if world.track.detection[name] == "axle_counter":
            faults["miscount"] = Fault("has miscounted, and shows occupied until it is reset")
        if self._levelled:
            faults["level"] = Fault("has its receiver level out of limits")
        self.faults = faults

    def has_tram(self) -> bool:
        return not self.world.on.keys().isdisjoint(self.pieces)

    def step(self) -> int | None:
        now_ms, failed = self.world.now_ms, self.failed
        if "miscount" in failed and self.output("reset_counter"):
            failed.remove("miscount")
        blind = "dead" in failed or ("flutter" in failed and now_ms // FLUTTER_MS % 2 == 0)
        occupied = "occupied" in failed or "miscount" in failed or (self.has_tram() and not blind)
        self.supply("clear", not occupied)
        if self._levelled:
            self.supply("level_ok", "level" not in failed)
        return now_ms if "flutter" in failed else None

    def may_reset(self) -> bool:
        return not self.has_tram()

    def requests(self) -> Iterable[str]:
        return (f"{self.name}.reset",) if "miscount" in self.failed and not self.has_tram() else ()

    def facts(self) -> Facts:
        return {f"{self.name}.under_tram": self.has_tram}


def equipment(world: World) -> list[Equipment]:
    return [Section(world, name) for name in world.track.sections]
