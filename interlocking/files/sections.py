"""Broken YAML, read as far as its indentation allows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from interlocking.files.errors import InputError, Problem
from interlocking.files.yaml_tree import UNCLOSED, YamlTree

_MOST_BREAKS = 20
_TOP_KEY = re.compile(r"[^\s#\]}-]")
_FLAWS = ("this is not valid YAML", "this line is indented", "a no-break space", "*")


@dataclass
class Recovered:
    tree: YamlTree | None = None
    problems: list[Problem] = field(default_factory=list)
    unread: list[range] = field(default_factory=list)  # of lines, from 0


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _said(lines: list[str], start: int) -> Iterator[int]:
    return (n for n in range(start, len(lines)) if lines[n].strip()[:1] not in ("", "#"))


def entry_at(lines: list[str], start: int) -> range:
    """A line, with all that is indented below it."""
    end, indent, head = start + 1, _indent(lines[start]), lines[start].strip()
    for number in _said(lines, start + 1):
        beside = "]}" if head.startswith("-") else "]}-"  # a list may stand level with its key
        line = lines[number]
        if _indent(line) < indent or (_indent(line) == indent and line.strip()[0] not in beside):
            break
        end = number + 1
    return range(start, end)


def _section_at(lines: list[str], at: int) -> range:
    """The top-level key that a line is under, with all that belongs to it."""
    start = next((n for n in range(at, -1, -1) if _TOP_KEY.match(lines[n])), 0)
    end = next((n for n in range(at + 1, len(lines)) if _TOP_KEY.match(lines[n])), len(lines))
    return range(start, max(n for n in (at, *_said(lines, start)) if n < end) + 1)


def _is_whole_entry(lines: list[str], span: range) -> bool:
    """An open bracket that is no fault of the lines round it: it opens in the value of a key or a list's entry."""
    before = next((lines[n] for n in range(span.start - 1, -1, -1) if lines[n].partition("#")[0].strip()), "")
    text = "".join(lines[n] for n in span)
    return (
        bool(re.match(r"\s*(- |[^\s\[{][^\[{]*: )", text))
        and not before.partition("#")[0].rstrip().endswith((",", "[", "{"))
        and sum(map(text.count, "[{")) >= sum(map(text.count, "]}"))
    )


def _spoilt(lines: list[str], problem: Problem) -> range:
    """Wrong indentation leaves a whole section in doubt, as the line that shows it may not be the wrong one."""
    at = min(problem.place.line, len(lines)) - 1
    entry = entry_at(lines, at)
    return entry if UNCLOSED in problem.cause and _is_whole_entry(lines, entry) else _section_at(lines, at)


def recover(text: str, file: str) -> Recovered:
    """Blanks out what cannot be read, so that every other line keeps its number."""
    found, lines = Recovered(), text.split("\n")
    for _ in range(_MOST_BREAKS):
        try:
            found.tree = YamlTree("\n".join(lines), file)
            break
        except InputError as error:
            problems = error.problems
        if not all(each.place.line and each.cause.startswith(_FLAWS) for each in problems):
            break
        spans = [_spoilt(lines, each) for each in problems]
        lost = "\n".join(text.split("\n")[n] for span in found.unread for n in span)
        # An alias is no mistake if its anchor went unread.
        found.problems += (
            p for p in problems if not (p.cause[0] == "*" and f"&{p.cause.split()[0][1:]}" in lost)
        )
        found.unread += dict.fromkeys(spans)
        for span in spans:
            lines[span.start : span.stop] = [""] * len(span)
    return found
