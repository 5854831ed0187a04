"""A map's points, taken from an I/O list in a spreadsheet. What could mean two things is refused."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from interlocking.field.address import WRITABLE_TABLES, Address, Node, parse_address
from interlocking.field.schema import Device, Input, Output, PointList
from interlocking.field.spreadsheet import Cell, Unreadable, read_rows
from interlocking.files.document import Keys
from interlocking.files.errors import InputError, Place, Problem, unknown, unusable

MAX_PROBLEMS = 200
_HEADINGS = {  # without case, spaces and punctuation
    "tag": ("tag", "tagname"),
    "direction": ("direction", "io", "inout"),
    "device": ("device", "rack"),
    "address": ("address", "modbusaddress", "node", "nodeid"),
    "invert": ("invert", "inverted", "inverse", "negate", "negated", "activelow"),
    **{name: (name,) for name in ("antivalent", "above", "below", "scale", "signed", "readback")},
    "range low": ("rangelow",),
    "range high": ("rangehigh",),
}
_COLUMN_OF = {heading: column for column, headings in _HEADINGS.items() for heading in headings}
_OPTIONS = [
    heading
    for heading, column in _COLUMN_OF.items()
    if column not in ("tag", "direction", "device", "address")
]
_DIRECTIONS = {
    **dict.fromkeys(("input", "in", "i", "di", "ai"), "inputs"),
    **dict.fromkeys(("output", "out", "o", "do", "q"), "outputs"),
}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "x", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}


def _folded(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", cell.casefold()) if isinstance(cell, str) else ""


def _is_header(cells: Sequence[Cell]) -> bool:
    return {"tag", "address"} <= {_COLUMN_OF.get(_folded(cell)) for cell in cells}


def _columns(header: Sequence[Cell]) -> dict[str, int]:
    """Other columns are the engineer's own, unless one looks like an option that would be lost."""
    columns: dict[str, int] = {}
    for index, cell in enumerate(header):
        if column := _COLUMN_OF.get(heading := _folded(cell)):
            if columns.setdefault(column, index) != index:
                raise ValueError(
                    f"the columns '{header[columns[column]]}' and '{cell}' both give the {column}"
                )
        elif near := get_close_matches(heading, _OPTIONS, n=1, cutoff=0.82):
            raise ValueError(
                f"is the column '{cell}' meant to be '{_COLUMN_OF[near[0]]}'? Rename it either way"
            )
    return columns


def _address(cell: Cell) -> str:
    if isinstance(cell, float) and str(cell).endswith(".1"):
        raise ValueError(f"as a number, {cell} may be bit 1 or bit 10: format the column as text")
    return str(parse_address(str(cell)))


def _flag(cell: Cell) -> bool:
    if str(cell).casefold() not in _FLAGS:
        raise ValueError(f"'{cell}' is neither yes nor no")
    return _FLAGS[str(cell).casefold()]


def _number(cell: Cell) -> float:
    text = str(cell).replace("\N{MINUS SIGN}", "-")
    if isinstance(cell, str) and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text):
        raise ValueError(
            f"'{cell}' may be thousands or a decimal: write {re.sub('[.,]', '', text)} or {text}0"
        )
    if not re.fullmatch(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", text, re.ASCII):
        raise ValueError(f"'{cell}' is not a plain number")
    return float(text.replace(",", "."))


_READERS: dict[str, Callable[[Cell], Any]] = {
    **dict.fromkeys(("tag", "direction", "device"), str),
    **dict.fromkeys(("address", "antivalent", "readback"), _address),
    **dict.fromkeys(("invert", "signed"), _flag),
    **dict.fromkeys(("above", "below", "scale", "range low", "range high"), _number),
}


def _values(cells: Sequence[Cell], columns: Mapping[str, int]) -> dict[str, Any]:
    values = {}
    for column, index in columns.items():
        cell = cells[index] if index < len(cells) else ""
        try:
            if isinstance(cell, Unreadable):
                raise ValueError(cell.cause)
            if cell != "" and (value := _READERS[column](cell)) is not False:
                values[column] = value
        except ValueError as error:
            raise ValueError(f"{column}: {error}") from None
    return values


def _kind(direction: str, at: Address | Node) -> str:
    if direction and direction.casefold() not in _DIRECTIONS:
        raise ValueError(f"the direction '{direction}' is neither input nor output")
    if not direction and (isinstance(at, Node) or at.table in WRITABLE_TABLES):
        raise ValueError(f"{at} may be an input or an output: say which in a column 'direction'")
    return _DIRECTIONS.get(direction.casefold(), "inputs")


def _point(kind: str, values: dict[str, Any]) -> Input | Output:
    schema = Input if kind == "inputs" else Output
    if ("range low" in values) != ("range high" in values):
        raise ValueError("'range low' and 'range high' go together")
    if "range low" in values:
        values["range"] = values.pop("range low"), values.pop("range high")
    if foreign := sorted(values.keys() - schema.model_fields.keys()):
        raise ValueError(f"'{foreign[0]}' is not for {kind}")
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        raise ValueError(f"{error.errors()[0]['loc'][0]}: the number is out of range") from None


class ListedPoints:
    """Adds the rows of lists to the points that the map's devices have already."""

    def __init__(self, devices: Mapping[str, Device]) -> None:
        self.places: dict[Keys, Place] = {}
        self.problems: list[Problem] = []
        self._devices = devices
        self._points: dict[str, dict[str, dict[str, Any]]] = {
            name: {"inputs": {**device.inputs}, "outputs": {**device.outputs}}
            for name, device in devices.items()
        }

    def devices(self) -> dict[str, Device]:
        return {name: device.model_copy(update=self._points[name]) for name, device in self._devices.items()}

    def read(self, path: Path, entry: PointList) -> None:
        try:
            self._read(path, entry)
        except InputError as error:
            self.problems += error.problems

    def _read(self, path: Path, entry: PointList) -> None:
        rows = read_rows(path, _is_header, entry.sheet)
        if not rows:
            raise unusable(path, "no row near the top has the headings 'tag' and 'address'")
        number, header = rows[0]
        try:
            columns = _columns(header)
        except ValueError as error:
            raise unusable(path, str(error), number) from None
        if not _is_header(header):
            raise unusable(path, "the quotes in the header hide its columns", number)
        for number, cells in rows[1:]:
            if len(self.problems) >= MAX_PROBLEMS:
                raise unusable(path, "there are too many errors to show them all")
            place = Place(str(path), number)
            try:
                if any(cell != "" for cell in cells[len(header) :]):
                    raise ValueError("more cells than headings: a cell that holds the separator needs quotes")
                if cells != header:  # which is repeated at the top of each printed page
                    self._add(_values(cells, columns), entry.device, place)
            except ValueError as error:
                self.problems.append(Problem(place, str(error)))

    def _add(self, values: dict[str, Any], usual_device: str, place: Place) -> None:
        if "tag" not in values:
            return  # a spare terminal, or a note
        tag = values.pop("tag")
        if "address" not in values:
            raise ValueError(f"{tag} has no address")
        only_device = next(iter(self._devices)) if len(self._devices) == 1 else ""
        name = self._device(values.pop("device", usual_device or only_device), tag)
        values["at"] = values.pop("address")
        kind = _kind(values.pop("direction", ""), parse_address(values["at"]))
        if tag in self._points[name][kind]:
            first = self.places.get(("devices", name, kind, tag), "the map itself")
            raise ValueError(f"{tag} is on {name} already, in {first}")
        self._points[name][kind][tag] = _point(kind, values)
        self.places["devices", name, kind, tag] = place

    def _device(self, name: str, tag: str) -> str:
        if not name:
            raise ValueError(
                f"{tag} has no device: give it in a column 'device', or beside 'file' in the map"
            )
        alike = (
            [name] if name in self._devices else [d for d in self._devices if d.casefold() == name.casefold()]
        )
        if len(alike) != 1:
            raise ValueError(unknown("device", name, self._devices))
        return alike[0]
