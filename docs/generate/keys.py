"""Every key of a site file, from its schema."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from docs.generate.sources import table
from interlocking.files import durations, units
from interlocking.files.document import Schema
from interlocking.site.schema.site_file import SiteFile

_UNITS = {
    units.duration_ms: durations.duration_text,
    units.length_m: "{:g}m".format,
    units.speed_mps: lambda speed_mps: f"{speed_mps * 3.6:g}km/h",
}


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _parts(inner)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if isinstance(field.default, Schema) or field.default in (None, [], {}):
        return ""
    readers = (getattr(part, "func", None) for part in field.metadata)
    write = next((_UNITS[reader] for reader in readers if reader in _UNITS), lambda value: str(value).lower())
    return f"`{write(field.default)}`"


def _section(path: str, schema: type[Schema]) -> Iterator[str]:
    rows, below = [], []
    for key, field in schema.model_fields.items():
        parts = list(_parts(field.annotation))
        words = [f"`{word}`" for part in parts if get_origin(part) is Literal for word in get_args(part)]
        meaning = field.description or ""
        rows.append(
            (f"`{key}`", f"{meaning} One of {', '.join(words)}." if words else meaning, _default(field))
        )
        each = {dict: ".NAME", list: "[]"}.get(get_origin(field.annotation), "")
        inner = (part for part in parts if isinstance(part, type) and issubclass(part, Schema))
        below += [(f"{path}.{key}{each}".lstrip("."), part) for part in inner]
    yield f"## `{path}`" if path else "## Top level"
    yield from table(("Key", "Meaning", "Default"), rows)
    for inner_path, inner_schema in below:
        yield from _section(inner_path, inner_schema)


def page() -> list[str]:
    head = [
        "# Site file keys",
        "",
        "This page lists every key that a site file may have. [Site files](sites.md) explains how they fit together,",
        "with examples, and [How files are read](files.md) gives the units.",
        "",
        "Each heading says where its keys go. `track.NAME` means under each named entry of `track`, and `[]` means in",
        "each entry of a list. A key with no default may be left out. It is then empty, or is worked out as its",
        "meaning says, often from the [rulebook](sites.md#rulebooks).",
        "",
    ]
    return [*head, *_section("", SiteFile)][:-1]
