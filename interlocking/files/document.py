"""A YAML file checked against its schema, which remembers the line of every key."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from interlocking.files.errors import InputError, Place, Problem, unusable

Keys = tuple[str | int, ...]


class Schema(BaseModel):
    """Base of every file's schema. Scalars arrive as text, so a name is never taken for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True)


S = TypeVar("S", bound=Schema)


@dataclass(frozen=True)
class Document(Generic[S]):
    value: S
    file: str
    text: str
    lines: Mapping[Keys, int]

    def place(self, *keys: str | int) -> Place:
        """The line of a key, or of its nearest parent that the file has."""
        return _place(self.file, self.lines, keys)


def _place(file: str, lines: Mapping[Keys, int], keys: Keys) -> Place:
    while keys and keys not in lines:
        keys = keys[:-1]
    return Place(file, lines.get(keys, 0))


def _plain(node: yaml.Node, keys: Keys, lines: dict[Keys, int]) -> object:
    lines.setdefault(keys, node.start_mark.line + 1)
    if isinstance(node, yaml.MappingNode):
        lines.update({(*keys, key.value): key.start_mark.line + 1 for key, _ in node.value})
        return {key.value: _plain(value, (*keys, key.value), lines) for key, value in node.value}
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*keys, index), lines) for index, item in enumerate(node.value)]
    return node.value


def parse_document(text: str, file: str, schema: type[S]) -> Document[S]:
    lines: dict[Keys, int] = {}
    try:
        value = schema.model_validate(_plain(yaml.compose(text, Loader=yaml.CSafeLoader), (), lines))
    except yaml.YAMLError as error:
        raise unusable(file, str(error)) from None
    except ValidationError as error:
        raise InputError(
            *(Problem(_place(file, lines, e["loc"]), f"{e['loc']}: {e['msg']}") for e in error.errors())
        ) from None
    return Document(value, file, text, lines)


def load_document(path: Path, schema: type[S]) -> Document[S]:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise unusable(path, str(error.strerror)) from None
    return parse_document(text, str(path), schema)
