"""Pydantic's errors in a user's terms: the keys that lead to the fault, and its cause."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, Tag
from pydantic_core import ErrorDetails

from interlocking.files.errors import nearest
from interlocking.files.yaml_tree import Keys

MAPPING, LIST = "keys with values", "a list"
_EXPECTED = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "string": "a text",
    "path": "a path",
    **dict.fromkeys(("dict", "mapping", "model"), MAPPING),
    **dict.fromkeys(("list", "tuple", "set", "frozen"), LIST),
}
_BOUNDS = {
    "greater_than": "must be more than {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be less than {lt}",
    "less_than_equal": "must be at most {le}",
    "multiple_of": "must be a multiple of {multiple_of}",
    "too_short": "has too few entries: the least is {min_length}",
    "too_long": "has too many entries: the most is {max_length}",
    "string_too_short": "is too short: the least length is {min_length}",
    "string_too_long": "is too long: the most is {max_length} characters",
    "string_pattern_mismatch": "must match {pattern}",
}


@dataclass(frozen=True)
class Fault:
    keys: Keys
    cause: str = ""
    expected: tuple[str, ...] = ()  # instead of a cause, when the value is of the wrong kind altogether
    found: object = None
    branches: tuple[tuple[Keys, str], ...] = ()  # the member that was tried, of each union on the way
    missing: str = ""  # a key that is absent, or that an unknown key was probably meant to be

    def __str__(self) -> str:
        path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.keys)
        cause = self.cause or f"expected {' or '.join(self.expected)}, {_instead(self.found)}"
        return f"{path.removeprefix('.')}: {cause}" if path else cause


def _instead(found: object) -> str:
    if found is None:
        return "but there is no value"
    if isinstance(found, dict | list):
        return f"not {MAPPING if isinstance(found, dict) else LIST}"
    return f"not '{found}'" if len(str(found)) <= 60 else f"not '{str(found)[:57]}...'"


def _members(annotation: Any) -> list[Any]:
    """The members of a union, or the one type, without annotations or None."""
    while get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    if get_origin(annotation) not in (Union, UnionType):
        return [annotation]
    members = [member for member in get_args(annotation) if member is not NoneType]
    return _members(members[0]) if len(members) == 1 else members


def _fields(annotation: Any) -> dict[str, Any]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return {}
    return {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}


def _is_labelled(member: Any, label: str) -> bool:
    """Pydantic labels a union's member by its tag, its discriminating value or its type's name."""
    if any(isinstance(note, Tag) and note.tag == label for note in get_args(member)):
        return True
    return any(
        getattr(inner, "__name__", "") in label.replace("[", " ").replace("]", " ").split()
        or any(get_origin(kind) is Literal and label in get_args(kind) for kind in _fields(inner).values())
        for inner in _members(member)
    )


def _child(annotation: Any, key: str | int) -> Any:
    arguments = [argument for argument in get_args(annotation) if argument is not Ellipsis]
    if not arguments:
        return _fields(annotation).get(str(key), Any)
    return arguments[key] if isinstance(key, int) and key < len(arguments) else arguments[-1]


def _locate(location: Keys, schema: Any) -> tuple[Fault, Any]:
    """Parts pydantic's location into the file's keys and its own labels. Also gives the last key's owner."""
    keys: Keys = ()
    branches, annotation, owner = [], schema, schema
    for part in location:
        members = _members(annotation)
        if len(members) > 1 and isinstance(part, str) and part != "[key]":
            branches.append((keys, part))
            annotation = next((member for member in members if _is_labelled(member, part)), Any)
        elif part == "[key]":
            break
        else:
            keys, owner, annotation = (*keys, part), members[0], _child(members[0], part)
    return Fault(keys, branches=tuple(branches)), owner


def _unknown_key(fault: Fault, allowed: Iterable[str], near: str) -> Fault:
    hint = f"did you mean '{near}'?" if near else f"the keys here are {', '.join(allowed)}"
    return replace(fault, cause=f"unknown key; {hint}" if allowed else "unknown key", missing=near)


def _fault(error: ErrorDetails, schema: Any) -> Fault:
    fault, owner = _locate(error["loc"], schema)
    kind, context = error["type"], error.get("ctx", {})
    fault = replace(fault, found=error["input"])
    if kind == "extra_forbidden":
        return _unknown_key(fault, _fields(owner), nearest(str(fault.keys[-1]), _fields(owner)))
    if kind == "missing":
        key = fault.keys[-1]
        cause = f"entry {key + 1} is missing" if isinstance(key, int) else f"the key '{key}' is missing"
        return replace(fault, keys=fault.keys[:-1], cause=cause, missing=str(key))
    if kind.startswith("union_tag_") and context["discriminator"].startswith("'"):
        key = context["discriminator"].split(" | ")[-1].strip("'")
        if kind == "union_tag_not_found":
            return replace(fault, cause=f"the key '{key}' is missing")
        expected = tuple(context["expected_tags"].split(", "))
        return Fault((*fault.keys, key), "", expected, error["input"].get(key), fault.branches)
    if kind in ("literal_error", "enum"):
        return replace(fault, expected=(context["expected"],))
    if kind in _BOUNDS:
        return replace(fault, cause=_BOUNDS[kind].format(**context))
    if kind.partition("_")[0] in _EXPECTED:
        return replace(fault, expected=(_EXPECTED[kind.partition("_")[0]],))
    if error["input"] is None:
        return replace(fault, cause="there is no value")
    return replace(fault, cause=str(context.get("error", error["msg"])))


def _best_branch(keys: Keys, branches: list[list[Fault]]) -> list[Fault]:
    """Every member of a union has failed. The user meant the one that came closest."""
    unfit = [found[0] for found in branches if found[0].expected and found[0].keys == keys]
    if fitting := [found for found in branches if found[0] not in unfit]:
        return min(fitting, key=len)
    return [replace(unfit[0], expected=tuple(dict.fromkeys(e for fault in unfit for e in fault.expected)))]


def _resolved(faults: list[Fault], level: int) -> list[Fault]:
    unions: dict[Keys, dict[str, list[Fault]]] = {}
    kept = [fault for fault in faults if len(fault.branches) <= level]
    for fault in faults:
        if len(fault.branches) > level:
            keys, label = fault.branches[level]
            unions.setdefault(keys, {}).setdefault(label, []).append(fault)
    for keys, branches in unions.items():
        kept += _best_branch(keys, [_resolved(branch, level + 1) for branch in branches.values()])
    return kept


def worded(errors: list[ErrorDetails], schema: type[BaseModel]) -> list[Fault]:
    """One fault for each mistake: a misspelt key is not reported as missing too."""
    faults = _resolved([_fault(error, schema) for error in errors], 0)
    meant = {(fault.keys[:-1], fault.missing) for fault in faults if fault.cause.startswith("unknown key")}
    return [f for f in faults if not (f.cause.endswith("is missing") and (f.keys, f.missing) in meant)]
