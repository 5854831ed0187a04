"""An I/O map: which device and address each tag has."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from interlocking.field.address import Address, Node
from interlocking.field.devices import FILE_KEYS, Wiring
from interlocking.field.watchdogs import Setting
from interlocking.files.document import Document, Keys, Schema
from interlocking.files.errors import InputError, Place, Problem
from interlocking.files.text import read_text
from interlocking.maps.consistency import device_faults, tag_faults, warnings_of
from interlocking.maps.points import ListedPoints
from interlocking.maps.salvage import MapSalvage
from interlocking.maps.schema import Device, Input, MapFile


@dataclass(frozen=True)
class IoMap(Wiring):
    devices: Mapping[str, Device]  # with absolute paths, and with the points of any lists
    two_out_of_two: Mapping[str, int]
    document: Document[Any] = field(repr=False)
    listed_at: Mapping[Keys, Place] = field(default_factory=dict, repr=False)
    warnings: tuple[Problem, ...] = ()  # those that hold whatever the site

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(tag for device in self.devices.values() for tag in device.inputs))

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        return tuple(tag for device in self.devices.values() for tag in device.outputs)

    def place(self, *keys: str | int) -> Place:
        return self.listed_at.get(keys) or self.document.place(*keys)

    def stored(self) -> dict[str, Any]:
        """For a build: every key, and the paths of files as they were written."""
        written = self.document.value.devices
        devices = {
            name: _plain(device) | {key: getattr(written.get(name, device), key) for key in FILE_KEYS}
            for name, device in self.devices.items()
        }
        return {"devices": devices, "two_out_of_two": dict(self.two_out_of_two)}


def _plain(value: Any) -> Any:
    if isinstance(value, Schema | dict):
        return {key: _plain(each) for key, each in dict(value).items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return asdict(value) if isinstance(value, Address | Node | Setting) else value


def load_map(path: Path) -> IoMap:
    return parse_map(read_text(path), str(path))


def parse_map(text: str, file: str = "map.yaml") -> IoMap:
    return MapSalvage(text, file).read(_from_file)


def embedded_map(document: Document[Any], devices: Mapping[str, Device]) -> IoMap:
    """The map of another file, whose schema has the top-level key `devices: dict[str, Device]`."""
    return _checked(IoMap(_with_paths(devices, document), {}, document))


def _from_file(document: Document[MapFile]) -> IoMap:
    devices = _with_paths(document.value.devices, document)
    listed = ListedPoints(devices)
    for entry in document.value.points:
        listed.read(Path(document.file).parent / entry.file, entry)
    io_map = IoMap(
        listed.devices(), document.value.two_out_of_two, document, listed.places, listed.warnings()
    )
    return _checked(io_map, *listed.problems)


def _with_paths(devices: Mapping[str, Device], document: Document[Any]) -> dict[str, Device]:
    folder = Path(document.file).absolute().parent
    return {
        name: device.model_copy(
            update={key: str(folder / path) for key in FILE_KEYS if (path := getattr(device, key))}
        )
        for name, device in devices.items()
    }


def _checked(io_map: IoMap, *problems: Problem) -> IoMap:
    faults = list(tag_faults(io_map.devices, io_map.two_out_of_two))
    for name, device in io_map.devices.items():
        faults += [(("devices", name, *keys), f"{name}: {cause}") for keys, cause in device_faults(device)]
    if faults or problems:
        raise InputError(*problems, *(Problem(io_map.place(*keys), cause) for keys, cause in faults))
    warnings = [*io_map.document.warnings, *io_map.warnings, *_shared_inputs(io_map)]
    for name, device in io_map.devices.items():
        warnings += (
            Problem(io_map.place("devices", name, *keys), f"{name}: {cause}")
            for keys, cause in warnings_of(device)
        )
    return replace(io_map, warnings=tuple(warnings))


def _bits_read(point: Input) -> Iterator[Address | Node]:
    for at in point.addresses:
        if isinstance(at, Node) or at.is_bit:
            yield at
        else:
            yield from (replace(at, bit=bit) for bit in range(16))


def _shared_inputs(io_map: IoMap) -> Iterator[Problem]:
    """One contact may feed two tags, but more often a row was copied and its address was not changed."""
    readers: dict[tuple[str, Address | Node], str] = {}
    for name, device in io_map.devices.items():
        for tag, point in device.inputs.items():
            others: dict[str, Address | Node] = {}
            for at in _bits_read(point):
                others.setdefault(readers.setdefault((device.url or name, at), tag), at)
            for other, at in others.items():
                if other != tag:
                    shown = at.whole if point.analogue and isinstance(at, Address) else at
                    cause = f"{name}: {shown} is read for both {other} and {tag}"
                    yield Problem(io_map.place("devices", name, "inputs", tag), cause)
