"""A YAML file checked against its schema, which remembers the line of every key."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from interlocking.files.errors import InputError, Place, Problem, unusable
from interlocking.files.text import read_text
from interlocking.files.wording import LIST, MAPPING, Fault, worded
from interlocking.files.yaml_tree import Keys as Keys
from interlocking.files.yaml_tree import YamlTree

FORMAT = 1  # the newest `format` of any file that this release reads
MAX_ERRORS = 1000  # wording them takes time, and nobody reads more
_TOO_MANY = Fault((), "there are too many errors to show them all")


class Schema(BaseModel):
    """Base of every file's schema. Scalars arrive as text, so a name is never taken for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Schema)


@dataclass(frozen=True)
class Document(Generic[S]):
    value: S
    file: str
    text: str
    lines: Mapping[Keys, int]
    warnings: tuple[Problem, ...] = ()

    def place(self, *keys: str | int) -> Place:
        """The line of a key, or of its nearest parent that the file has."""
        return _place(self.file, self.lines, keys)


def _place(file: str, lines: Mapping[Keys, int], keys: Keys) -> Place:
    while keys and keys not in lines:
        keys = keys[:-1]
    return Place(file, lines.get(keys, 0))


def is_newer(tree: YamlTree) -> bool:
    """A newer file would be buried in complaints about keys that are right for it."""
    number = tree.value.get("format") if isinstance(tree.value, dict) else None
    return isinstance(number, str) and bool(re.fullmatch("[0-9]{1,9}", number)) and int(number) > FORMAT


def _fill_null(tree: YamlTree, fault: Fault) -> bool:
    """Where the schema takes no None, an empty value is an empty list or mapping, and `null` is a name."""
    spelling = tree.nulls.pop(fault.keys, None) if fault.keys and fault.found is None else None
    filling: object = {} if MAPPING in fault.expected else [] if LIST in fault.expected else None
    if spelling is None or (filling is None and spelling != "null"):
        return False
    parent: Any = tree.value
    for key in fault.keys[:-1]:
        parent = parent[key]
    parent[fault.keys[-1]] = spelling if filling is None else filling
    return True


def _validated(value: object, schema: type[S], tree: YamlTree | None, retries: int = 2) -> S | list[Fault]:
    try:
        return schema.model_validate(value)
    except ValidationError as error:
        errors = error.errors(include_url=False)
    empty = worded([error for error in errors if error["input"] is None], schema)
    if tree and retries and sum(_fill_null(tree, fault) for fault in empty):
        return _validated(value, schema, tree, retries - 1)
    faults = worded(errors[:MAX_ERRORS], schema)
    return faults + [_TOO_MANY] * (len(errors) > MAX_ERRORS)


def faults_of(value: object, schema: type[S], tree: YamlTree | None = None) -> list[Fault]:
    """Given the tree that the value is from, its empty values are first filled in."""
    result = _validated(value, schema, tree)
    return result if isinstance(result, list) else []


def problem_of(tree: YamlTree, fault: Fault) -> Problem:
    place = Place(tree.file) if fault is _TOO_MANY else _place(tree.file, tree.lines, fault.keys)
    return Problem(place, str(fault))


def check_tree(tree: YamlTree, schema: type[S]) -> S:
    if is_newer(tree):
        cause = (
            f"format {tree.value['format']} is newer than this release reads ({FORMAT}): upgrade interlocking"
        )
        raise unusable(tree.file, cause, tree.lines["format",])
    result = _validated(tree.value, schema, tree)
    if isinstance(result, list):
        raise InputError(*tree.problems, *(problem_of(tree, fault) for fault in result))
    if tree.problems:
        raise InputError(*tree.problems)
    return result


def _left_empty(tree: YamlTree, value: Schema) -> Iterator[Problem]:
    """A key with no value loads as if it were absent, though someone may have meant it to restrict."""
    for keys in filter(None, tree.empty):
        owner: Any = value
        for key in keys[:-1]:
            if isinstance(owner, dict):
                owner = owner.get(key)
            elif isinstance(owner, list | tuple) and isinstance(key, int):
                owner = owner[key]
            else:
                owner = getattr(owner, str(key), None)
        if isinstance(owner, Schema) and getattr(owner, str(keys[-1]), None) != "null":  # which is a name
            fault = Fault(keys, "left empty, so it says nothing: give it a value, or remove the key")
            yield Problem(_place(tree.file, tree.lines, keys), str(fault))


def parse_document(text: str, file: str, schema: type[S]) -> Document[S]:
    tree = YamlTree(text, file)
    value = check_tree(tree, schema)
    return Document(value, file, text, tree.lines, tuple(_left_empty(tree, value)))


def load_document(path: Path, schema: type[S]) -> Document[S]:
    return parse_document(read_text(path), str(path), schema)
