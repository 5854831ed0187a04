"""Opens a record to read it, whether or not its runtime is writing."""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

from interlocking.files.errors import InputError, unusable
from interlocking.files.yaml_tree import YamlTree
from interlocking.files.zones import zone
from interlocking.ladder.program import Program
from interlocking.ladder.scan import Scanner, State
from interlocking.ladder.store import from_json
from interlocking.recorder.rows import RECORD, Change, Checkpoint, Row, Scan, Seal, refuse_newer
from interlocking.recorder.wording import time_text

# What a file that was damaged, or altered by hand, can raise in its readers.
DAMAGE = (sqlite3.Error, zlib.error, ValueError, LookupError, TypeError, AttributeError, OverflowError)
LAST_ID = 2**62
# The ids of the rows that changed any of some slots, from the checkpoint `start` to the next.
CHANGED = """SELECT checkpoint + value FROM by_slot, json_each(offsets)
    WHERE checkpoint = :start AND slot IN ({slots})"""


@dataclass(frozen=True)
class Setup:
    """What was running: the site's text, and the program made from it."""

    name: str
    file: str
    text: str
    cycle_ms: int
    fingerprint: str
    stored_program: dict[str, Any]  # by ladder.store.to_json
    devices: dict[str, list[str]]  # the inputs and outputs of each

    @cached_property
    def program(self) -> Program:
        return from_json(self.stored_program)

    @cached_property
    def scanner(self) -> Scanner:
        return Scanner(self.program)

    @cached_property
    def zone(self) -> tzinfo:
        """Only this key is read, so that the site of any release will do."""
        name = "timezone" in self.text and YamlTree(self.text, self.file).value.get("timezone")
        return zone(name) if name else UTC


class Record:
    def __init__(self, path: Path, database: sqlite3.Connection, seal: Seal | None) -> None:
        self.path, self.database, self.seal = path, database, seal
        self._setups: dict[str, Setup] = {}

    def rows(self, where: str = "true", *arguments: object) -> Iterator[Row]:
        return map(
            Row._make, self.database.execute(f"SELECT * FROM rows WHERE {where} ORDER BY id", arguments)
        )

    def last(self, where: str, *arguments: object) -> Row | None:
        query = f"SELECT * FROM rows WHERE {where} ORDER BY id DESC LIMIT 1"
        found = self.database.execute(query, arguments).fetchone()
        return Row._make(found) if found else None

    def checkpoints(self) -> list[tuple[int, str]]:
        """The id of each, and the digest of its setup."""
        query = "SELECT id, subject FROM rows WHERE kind != 'scan' AND kind = 'checkpoint'"
        return sorted(self.database.execute(query))

    def ids_between(self, since_ms: int, until_ms: int) -> tuple[int, int]:
        """Of the first and last rows of that time. After a step of the clock, others may lie between them."""
        query = "SELECT coalesce(min(id), 1), coalesce(max(id), 0) FROM rows WHERE utc_ms BETWEEN ? AND ?"
        first, last = self.database.execute(query, (since_ms, until_ms)).fetchone()
        return first, last

    def scans_changing(self, slots: str, start: int, end: int, before: int) -> list[tuple[int, int, str]]:
        """Between two checkpoints, and before a row. Those after the last checkpoint come unsifted."""
        which = "id > :start" if end == LAST_ID else f"id IN ({CHANGED.format(slots=slots)})"
        query = f"SELECT utc_ms, scan_ms, body FROM rows WHERE {which} AND id < :before AND kind = 'scan'"
        return self.database.execute(f"{query} ORDER BY id", {"start": start, "before": before}).fetchall()

    def setup(self, digest: str) -> Setup:
        if digest not in self._setups:
            found = self.database.execute("SELECT body FROM setups WHERE digest = ?", (digest,)).fetchone()
            body = zlib.decompress(found[0]) if found else b""
            if hashlib.sha256(body).hexdigest() != digest:
                raise ValueError("the stored site and program are altered or missing")
            self._setups[digest] = Setup(**json.loads(body))
        return self._setups[digest]

    @cached_property
    def zone(self) -> tzinfo:
        """That of the site which ran last."""
        checkpoints = self.checkpoints()
        return self.setup(checkpoints[-1][1]).zone if checkpoints else UTC

    def _text(self, utc_ms: int) -> str:
        return time_text(utc_ms, self.zone)

    def span(self) -> tuple[int, int]:
        """The first and last times that it covers."""
        query = "SELECT (SELECT min(utc_ms) FROM rows), (SELECT max(utc_ms) FROM rows)"
        first_ms, last_ms = self.database.execute(query).fetchone()
        if first_ms is None:
            raise unusable(self.path, "the record is empty")
        return first_ms, max(last_ms, self.seal.utc_ms if self.seal else 0)

    def lead_up(self, utc_ms: int) -> list[Row]:
        """The last checkpoint by that time, and the rows from it up to that time."""
        first_ms, last_ms = self.span()
        query = "SELECT id FROM rows WHERE utc_ms <= ? ORDER BY utc_ms DESC, id DESC LIMIT 1"
        found = self.database.execute(query, (utc_ms,)).fetchone()
        checkpoint = found and self.last("kind = 'checkpoint' AND id <= ?", found[0])
        if not checkpoint or utc_ms > last_ms:
            raise self._uncovered(
                utc_ms, f"the record runs from {self._text(first_ms)} to {self._text(last_ms)}"
            )
        rows = list(self.rows("id BETWEEN ? AND ?", checkpoint.id, found[0]))
        if len(rows) != found[0] - checkpoint.id + 1:
            raise ValueError("rows are missing")
        for row in rows:
            if row.kind in ("stop", "gap") and row.utc_ms < utc_ms:
                raise self._uncovered(utc_ms, f"{row.kind} at {self._text(row.utc_ms)}: {row.body}")
        return rows

    def _uncovered(self, utc_ms: int, cause: str) -> InputError:
        return unusable(self.path, f"nothing is recorded for {self._text(utc_ms)}; {cause}")


@contextmanager
def open_record(state: Path, shown_in: tzinfo | None = None) -> Iterator[Record]:
    """Read-only. Damage that is met inside the `with` becomes an InputError. `shown_in` overrides the site's zone."""
    path = state / RECORD
    if not path.is_file():
        raise unusable(state, f"there is no {RECORD} here")
    seal = Seal.read(state)  # first, so that a running writer leaves the rows ahead of it and never behind
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            with suppress(sqlite3.DatabaseError):  # the first query meets it again, and `replay` reports it
                refuse_newer(path, database.execute("PRAGMA user_version").fetchone()[0])
            record = Record(path, database, seal)
            if shown_in:
                record.zone = shown_in
            yield record
    except DAMAGE as error:
        raise unusable(path, f"the record cannot be read: {error}") from None


def scan_of(row: Row) -> Scan:
    skipped, elapsed_ms, *slots = row.body.split()
    on, off = ([int(slot[1:]) for slot in slots if slot[0] == sign] for sign in "+-")
    askers = json.loads(row.who) if row.who else {}
    return Scan(row.utc_ms, row.scan_ms, int(skipped), int(elapsed_ms), Change(on, off), askers)


def checkpoint_of(row: Row) -> Checkpoint:
    body = json.loads(row.body)
    state = State(tuple(bit == "1" for bit in body["values"]), tuple(body["memory"]), row.scan_ms)
    return Checkpoint(row.utc_ms, state, body["cause"], body["running_ms"])


def apply(change: Change, values: list[bool]) -> None:
    for slot in change.on:
        values[slot] = True
    for slot in change.off:
        values[slot] = False
