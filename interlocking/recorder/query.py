"""The record as a list of entries, filtered by time, tag and kind."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import pairwise
from typing import NamedTuple, get_args

from interlocking.files.errors import unknown, unusable
from interlocking.ladder.program import VALID, Program
from interlocking.recorder.reader import LAST_ID, Record
from interlocking.recorder.rows import EventKind

KINDS = ("input", "validity", "request", "output", "coil", *get_args(EventKind))
_SOUGHT_SLOTS = 8  # up to this many, SQLite finds the rows faster than Python can look through them


class Entry(NamedTuple):
    utc_ms: int
    scan_ms: int
    kind: str
    tag: str  # of an event: what it concerns
    value: bool | None
    who: str
    text: str


@dataclass(frozen=True)
class Filter:
    since_ms: int = 0
    until_ms: int = LAST_ID
    tags: tuple[str, ...] = ()  # names, or patterns with * and ?
    kinds: tuple[str, ...] = ()

    def passes(self, kind: str, tag: str) -> bool:
        if self.tags and not any(tag == wanted or fnmatchcase(tag, wanted) for wanted in self.tags):
            return False
        # Internal coils far outnumber the rest, so they are shown only when asked for.
        return kind in self.kinds if self.kinds else kind != "coil" or bool(self.tags)


def _kinds(program: Program) -> dict[str, str]:
    validity = (*(tag + VALID for tag in program.inputs), *program.feedback)
    groups = {"input": program.inputs, "validity": validity, "request": program.requests}
    groups["output"] = program.outputs
    return dict.fromkeys(program.tags, "coil") | {tag: kind for kind, tags in groups.items() for tag in tags}


class _Selection:
    """What a filter takes from the scans of one program."""

    def __init__(self, program: Program, wanted: Filter) -> None:
        self.words = {
            f"{sign}{program.index[tag]}": (kind, tag, value, program.says(tag, value))
            for tag, kind in _kinds(program).items()
            if wanted.passes(kind, tag)
            for sign, value in (("+", True), ("-", False))
        }
        sought = [f"instr(body, '{word} ')" for word in self.words]
        self.where = " OR ".join(["kind != 'scan'", *sought]) if len(sought) <= 2 * _SOUGHT_SLOTS else "true"


def _check_tags(record: Record, wanted: Filter, programs: list[Program]) -> None:
    subjects = "SELECT DISTINCT subject FROM rows WHERE kind != 'scan' AND kind != 'checkpoint'"
    known = {tag for program in programs for tag in program.tags}
    for tag in set(wanted.tags) - known:
        names = known | {subject for (subject,) in record.database.execute(subjects)}
        if tag not in names and not any(fnmatchcase(name, tag) for name in names):
            raise unusable(record.path, unknown("tag", tag, names))


def entries(record: Record, wanted: Filter) -> Iterator[Entry]:
    """In the order in which they happened. The filter is checked at once."""
    checkpoints = record.checkpoints()
    programs = {digest: record.setup(digest).program for digest in {digest for _, digest in checkpoints}}
    _check_tags(record, wanted, list(programs.values()))
    selections = {digest: _Selection(program, wanted) for digest, program in programs.items()}
    selections[""] = _Selection(Program(()), wanted)
    first, last = 0, LAST_ID
    if (wanted.since_ms, wanted.until_ms) != (0, LAST_ID):
        query = "SELECT coalesce(min(id), 1), coalesce(max(id), 0) FROM rows WHERE utc_ms BETWEEN ? AND ?"
        first, last = record.database.execute(query, (wanted.since_ms, wanted.until_ms)).fetchone()
    return (
        entry
        for (start, digest), (end, _) in pairwise([(0, ""), *checkpoints, (LAST_ID, "")])
        if end > first and start <= last
        for entry in _stretch(record, wanted, selections[digest], start, end)
    )


def _stretch(record: Record, wanted: Filter, selection: _Selection, start: int, end: int) -> Iterator[Entry]:
    query = f"""SELECT utc_ms, scan_ms, kind, subject, who, body FROM rows NOT INDEXED
        WHERE id > ? AND id < ? AND utc_ms BETWEEN ? AND ? AND ({selection.where}) ORDER BY id"""
    # Fetched whole: a reader that waits on a pager must not hold the writer's log open.
    rows = record.database.execute(query, (start, end, wanted.since_ms, wanted.until_ms)).fetchall()
    for utc_ms, scan_ms, kind, subject, who, body in rows:
        if kind == "scan":
            askers = json.loads(who) if who else {}
            for tag_kind, tag, value, text in filter(None, map(selection.words.get, body.split())):
                yield Entry(utc_ms, scan_ms, tag_kind, tag, value, askers.get(tag, ""), text)
        elif kind in KINDS and wanted.passes(kind, subject):
            yield Entry(utc_ms, scan_ms, kind, subject, None, who, body)
