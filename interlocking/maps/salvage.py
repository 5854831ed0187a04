"""What depends on what in a map, so that all its errors can be told at once and no false one."""

from interlocking.files.document import Keys, S
from interlocking.files.salvage import Salvage
from interlocking.maps.schema import MapFile

_POINTS = (("inputs",), ("outputs",))


class DevicesSalvage(Salvage[S]):
    """For any file that has `devices`."""

    def entry(self, keys: Keys) -> Keys:
        return keys[:4] if keys[2:3] in _POINTS else keys[:2]

    def follows(self, cause: str, keys: Keys) -> bool:
        if self.unread and keys[:1] == ("devices",) and keys[2:3] not in _POINTS:
            return True  # the key that the device seems to lack may be in those lines
        if keys[:1] in (("two_out_of_two",), ("min_pulse",)) and any(
            each[0] == "points" for each in self.aside
        ):
            return True
        return super().follows(cause, keys)


class MapSalvage(DevicesSalvage[MapFile]):
    schema = MapFile
