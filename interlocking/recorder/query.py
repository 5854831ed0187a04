"""The record as a list of entries, filtered by time, tag and kind."""

import json
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import chain, pairwise
from typing import NamedTuple, get_args

from interlocking.files.errors import unknown, unusable
from interlocking.ladder.program import VALID, Program
from interlocking.recorder.reader import CHANGED, LAST_ID, Record
from interlocking.recorder.rows import EventKind

KINDS = ("input", "validity", "request", "output", "coil", *get_args(EventKind))
_INDEXED_SLOTS = 100  # with more, nearly every row is wanted anyway
_COLUMNS = "SELECT utc_ms, scan_ms, kind, subject, who, body FROM rows"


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
        slots = {word[1:] for word in self.words}
        self.slots = ",".join(slots) if len(slots) <= _INDEXED_SLOTS else None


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
        first, last = record.ids_between(wanted.since_ms, wanted.until_ms)
    events = "SELECT DISTINCT kind, subject FROM rows WHERE kind != 'scan' AND kind != 'checkpoint'"
    numbers = "SELECT id FROM rows WHERE kind != 'scan' AND kind = ? AND subject = ?"
    event_ids = sorted(
        number
        for kind, subject in record.database.execute(events).fetchall()
        if kind in KINDS and wanted.passes(kind, subject)
        for (number,) in record.database.execute(numbers, (kind, subject))
    )
    return chain.from_iterable(
        _stretch(record, wanted, selections[digest], start, end, event_ids)
        for (start, digest), (end, _) in pairwise([(0, ""), *checkpoints, (LAST_ID, "")])
        if end > first and start <= last
    )


def _stretch(
    record: Record, wanted: Filter, selection: _Selection, start: int, end: int, event_ids: list[int]
) -> Iterator[Entry]:
    """Between two checkpoints. The rows after the last are not in `by_slot` yet."""
    which = "id > :start AND id < :end"
    if selection.slots is not None and end != LAST_ID:
        changed = CHANGED.format(slots=selection.slots)
        which = f"id IN ({changed} UNION ALL SELECT value FROM json_each(:events))"
    events = str(event_ids[bisect(event_ids, start) : bisect(event_ids, end)])
    query = f"{_COLUMNS} WHERE {which} AND +utc_ms BETWEEN :since AND :until ORDER BY id"
    limits = {
        "start": start,
        "end": end,
        "events": events,
        "since": wanted.since_ms,
        "until": wanted.until_ms,
    }
    meaning_of = selection.words.get
    # Fetched whole: a reader that waits on a pager must not hold the writer's log open.
    for utc_ms, scan_ms, kind, subject, who, body in record.database.execute(query, limits).fetchall():
        if kind == "scan":
            for kind, tag, value, text in filter(None, map(meaning_of, body.split())):
                yield Entry(utc_ms, scan_ms, kind, tag, value, who and json.loads(who).get(tag, ""), text)
        elif kind in KINDS and wanted.passes(kind, subject):
            yield Entry(utc_ms, scan_ms, kind, subject, None, who, body)
