"""YAML text to plain lists, dicts and texts, with the line of each.

No scalar is ever typed here, so `NO`, `010` and `1:30` stay as they were written. The tree is built from
the parser's events, because libyaml's own composer recurses in C and so has no limit that could be caught.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from interlocking.files.errors import InputError, Place, Problem, unusable
from interlocking.files.raw import MAX_BYTES
from interlocking.files.text import check_plain

MAX_NESTING = 32
MAX_VALUES = 300_000  # an alias counts as all that it stands for
UNCLOSED = "a bracket or quote that opens here is not closed, or a comma is missing"

Keys = tuple[str | int, ...]

_BLANK_LINE = re.compile(r"^[ \t]*\t(?=[ \t]*(?:#|$))", re.MULTILINE)
_ODD_INDENT = re.compile(r" *(?:- +)?([\t\N{NO-BREAK SPACE}])")
_TOO_DEEP = f"this is nested deeper than the limit of {MAX_NESTING} levels"
_ADVICE = {
    "mapping values are not allowed": "check the indentation, and put a text that holds ': ' in quotes",
    "could not find expected ':'": "a key needs a colon and a space after it",
    "did not find expected key": "check the indentation, and that a quoted text is the whole value",
    "did not find expected '-'": "check the indentation",
    "cannot start any token": "put a text that starts with @, ` or % in quotes",
    "unknown escape character": "use single quotes round a text that holds a backslash",
}


class _Node(NamedTuple):
    """`content` is a text, a list of nodes, or a tuple of keys and values in turn."""

    content: "str | list[_Node] | tuple[_Node, ...]"
    line: int
    quoted: bool = False


class YamlTree:
    """`value` is the file's content. An empty value, `~` or `null` is None, and `nulls` has its spelling."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.lines: dict[Keys, int] = {}
        self.nulls: dict[Keys, str] = {}
        self.empty: list[Keys] = []  # the nulls, and quotes with nothing in them
        self.problems: list[Problem] = []  # those that still leave a tree to check
        self._anchors: dict[str, _Node] = {}
        self._values = self._letters = 0
        check_plain(text, file)
        if "\t" in text:
            text = _BLANK_LINE.sub("", text)
        try:
            root = self._only_document(yaml.parse(text, Loader=yaml.CSafeLoader))
        except yaml.MarkedYAMLError as error:
            raise InputError(*(_odd_indents(text, file, "\t\xa0") or [_syntax(error, text, file)])) from None
        if "\xa0" in text and (odd := _odd_indents(text, file, "\xa0")):
            raise InputError(*odd)
        self._values = 0
        self.value = self._plain(root, ())

    def _note(self, line: int, cause: str) -> None:
        self.problems.append(Problem(Place(self.file, line), cause))

    def _count(self, line: int, nesting: int) -> None:
        self._values += 1
        if nesting > MAX_NESTING:
            raise unusable(self.file, _TOO_DEEP, line)
        if self._values > MAX_VALUES or self._letters > MAX_BYTES:
            limit = f"{MAX_VALUES:,} keys and values or {MAX_BYTES // 2**20} MiB"
            raise unusable(
                self.file, f"with any aliases written out, the file is past the limit of {limit}", line
            )

    def _only_document(self, events: Iterator[Any]) -> _Node:
        root = None
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._compose(next(events), events, 0)
                if node.content != "" and root is not None:
                    self._note(node.line, "a second document starts here: remove the '---' above it")
                    break
                root = root if node.content == "" else node
        if root is None:
            raise unusable(self.file, "the file is empty")
        return root

    def _compose(self, event: Any, events: Iterator[Any], nesting: int) -> _Node:
        line = event.start_mark.line + 1
        self._count(line, nesting)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise unusable(self.file, f"*{event.anchor} needs a complete &{event.anchor} above it", line)
            return self._anchors[str(event.anchor)]
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            self._note(
                line, "YAML tags are not used: put a text that starts with ! in quotes, or write 'not'"
            )
        if isinstance(event, yaml.ScalarEvent):
            if event.style == '"':  # an escape can spell what the file itself may not hold
                check_plain(event.value, self.file, line)
            node = _Node(event.value, line, bool(event.style or event.tag))
        else:
            items = []
            while not isinstance(inner := next(events), yaml.CollectionEndEvent):
                items.append(self._compose(inner, events, nesting + 1))
            node = _Node(tuple(items) if isinstance(event, yaml.MappingStartEvent) else items, line)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _plain(self, node: _Node, keys: Keys) -> Any:
        self._count(self.lines.setdefault(keys, node.line), len(keys))
        if isinstance(node.content, list):
            return [self._plain(item, (*keys, index)) for index, item in enumerate(node.content)]
        if isinstance(node.content, tuple):
            entries = self._entries(node.content, len(keys))
            self.lines.update({(*keys, name): line for name, (line, _) in entries.items()})
            return {name: self._plain(value, (*keys, name)) for name, (_, value) in entries.items()}
        self._letters += len(node.content)
        if node.content in ("", "~", "null") and not node.quoted:
            self.nulls[keys] = node.content
            self.empty.append(keys)
            return None
        if not node.content.strip():
            self.empty.append(keys)
        return node.content

    def _entries(self, items: tuple[_Node, ...], nesting: int) -> dict[str, tuple[int, _Node]]:
        """Each key's line and value, in the file's order. A mapping's own keys win over merged ones."""
        entries: dict[str, tuple[int, _Node]] = {}
        own: dict[str, int] = {}
        for key, value in zip(items[::2], items[1::2], strict=True):
            self._count(key.line, nesting)
            if not isinstance(key.content, str) or not key.content:
                self._note(key.line, "a key must be a name")
            elif key.content in own:
                self._note(
                    key.line, f"duplicate key '{key.content}'; the first is on line {own[key.content]}"
                )
            elif key.content == "<<" and not key.quoted:
                own["<<"] = key.line
                for source in value.content if isinstance(value.content, list) else [value]:
                    self._count(key.line, nesting)
                    if not isinstance(source.content, tuple):
                        self._note(key.line, "'<<' merges mappings only, as in '<<: *defaults'")
                        continue
                    for name, entry in self._entries(source.content, nesting + 1).items():
                        entries.setdefault(name, entry)
            else:
                self._letters += len(key.content)
                own[key.content] = key.line
                entries.pop(key.content, None)
                entries[key.content] = (key.line, value)
        return entries


def _odd_indents(text: str, file: str, characters: str) -> list[Problem]:
    names = {"\t": "a tab", "\xa0": "a no-break space"}
    return [
        Problem(Place(file, number), f"this line is indented with {names[odd[1]]}: use spaces")
        for number, line in enumerate(text.split("\n"), 1)
        if (odd := _ODD_INDENT.match(line)) and odd[1] in characters
    ]


def _syntax(error: yaml.MarkedYAMLError, text: str, file: str) -> Problem:
    problem = error.problem or ""
    if odd := re.search(r"^ *[^\s#]+:\xa0", text, re.MULTILINE):
        place = Place(file, text.count("\n", 0, odd.start()) + 1)
        return Problem(place, "a no-break space follows the colon: type a plain space")
    if "nesting depth" in problem:  # newer versions of libyaml look ahead and stop first
        return Problem(Place(file, error.problem_mark.line + 1 if error.problem_mark else 0), _TOO_DEEP)
    # The parser notices an open bracket, an open quote or a lost colon only on a later line.
    unclosed = problem.startswith(("did not find expected ','", "could not find", "found unexpected end"))
    mark = error.context_mark if unclosed else error.problem_mark
    line = min(mark.line, text.rstrip().count("\n")) + 1 if mark else 0
    advice = next((f": {advice}" for words, advice in _ADVICE.items() if words in problem), "")
    if unclosed and not advice:
        advice = f": {UNCLOSED}"
    return Problem(Place(file, line), f"this is not valid YAML ({problem}){advice}")
