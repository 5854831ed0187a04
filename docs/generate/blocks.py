"""The fenced blocks of a page, with their marks. tests/docs/test_examples.py says what the marks mean."""

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from textwrap import dedent
from typing import Any, NamedTuple

import yaml

from interlocking.files.yaml_tree import YamlTree

_FENCE = re.compile(r"^ *(```+|~~~+)(.*)\n((?:.*\n)*?) *\1 *$", re.M)


class Block(NamedTuple):
    line: int
    language: str
    marks: dict[str, str]
    text: str

    def laid_over(self, base: str | None) -> str:
        """The whole file that a YAML block stands for."""
        if base is None:
            return self.text
        part = YamlTree(self.text, "the example").value
        for key in reversed(self.marks["under"].split(".") if "under" in self.marks else []):
            part = {key: part}
        return yaml.safe_dump(_merged(YamlTree(base, self.marks["over"]).value, part), sort_keys=False)


def _merged(base: Any, part: Any, key: str = "") -> Any:
    if isinstance(base, dict) and isinstance(part, dict):
        return base | {name: _merged(base.get(name), value, name) for name, value in part.items()}
    return base + part if key == "links" and base else part


def blocks(page: Path) -> Iterator[Block]:
    text = page.read_text(encoding="utf-8")
    for found in _FENCE.finditer(text):
        language, *words = shlex.split(found[2]) or [""]
        marks = dict(word.partition("=")[::2] for word in words)
        yield Block(text.count("\n", 0, found.start()) + 1, language, marks, dedent(found[3]))
