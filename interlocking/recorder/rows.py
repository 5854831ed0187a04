"""The record's stored format.

1. `record.sqlite` holds rows with consecutive ids. A row's hash covers its columns and the hash before it.
2. A `checkpoint` row holds a whole state, and names by digest the setup that was running.
3. A `scan` row holds what one scan changed. A scan that changed nothing is only counted, in the next one.
4. `stop` and `gap` rows say that nothing is known until the next checkpoint.
5. A `pruned` row names the first row that retention kept, and the hash before it.
6. `record.seal` names the last row written, so that a record whose end is cut off can be told.
7. `by_slot` only speeds up queries. Between each two checkpoints, it lists the rows that changed a slot.
8. The empty file `record.behind` says that the disk has not taken some rows. They are lost if the run ends.

Rows of every other kind are events, and their body is a sentence.
"""

import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from interlocking.files.errors import unusable
from interlocking.ladder.scan import State, differing

FORMAT = 1
RECORD = "record.sqlite"
SEAL = "record.seal"
BEHIND = "record.behind"
ANSWERING = "answering"  # how the event of a healthy device ends
LOSS_ALARM = "record incomplete"  # its acknowledgement is a row, and covers every gap before it
FIRST_HASH = bytes(32)
SCHEMA = f"""
    BEGIN;
    CREATE TABLE rows (
        id INTEGER PRIMARY KEY, utc_ms INTEGER, scan_ms INTEGER,
        kind TEXT, subject TEXT, who TEXT, body TEXT, hash BLOB);
    CREATE INDEX by_time ON rows (utc_ms);
    CREATE INDEX by_kind ON rows (kind, subject) WHERE kind != 'scan';
    CREATE TABLE by_slot (
        checkpoint INTEGER, slot INTEGER, offsets TEXT, PRIMARY KEY (checkpoint, slot)) WITHOUT ROWID;
    CREATE TABLE setups (digest TEXT PRIMARY KEY, body BLOB);
    PRAGMA user_version = {FORMAT};
    COMMIT;
"""

EventKind = Literal["start", "stop", "gap", "command", "alarm", "note", "device", "gate", "clock"]


class Row(NamedTuple):
    id: int
    utc_ms: int
    scan_ms: int  # since the logic last started
    kind: str
    subject: str
    who: str
    body: str
    hash: bytes = b""

    def hash_after(self, previous: bytes) -> bytes:
        return hashlib.sha256(previous + json.dumps(self[:-1]).encode()).digest()


class Event(NamedTuple):
    utc_ms: int
    scan_ms: int
    kind: EventKind
    subject: str
    who: str
    text: str


class Change(NamedTuple):
    """Slots of a state's values."""

    on: Sequence[int]
    off: Sequence[int]


NO_CHANGE = Change((), ())


def change(before: tuple[bool, ...], after: tuple[bool, ...]) -> Change:
    if not (slots := differing(before, after)):
        return NO_CHANGE
    return Change([slot for slot in slots if after[slot]], [slot for slot in slots if before[slot]])


def bits(values: Sequence[bool]) -> str:
    return bytes(values).translate(bytes.maketrans(b"\0\1", b"01")).decode()


class Scan(NamedTuple):
    utc_ms: int
    scan_ms: int
    skipped: int  # scans since the last one recorded
    elapsed_ms: int  # since the scan just before, recorded or not
    change: Change
    askers: dict[str, str]  # request -> who made it

    def row(self, number: int) -> Row:
        slots = [*(f"+{slot} " for slot in self.change.on), *(f"-{slot} " for slot in self.change.off)]
        who = json.dumps(self.askers) if self.askers else ""
        body = f"{self.skipped} {self.elapsed_ms} {''.join(slots)}"
        return Row(number, self.utc_ms, self.scan_ms, "scan", "", who, body)


def slot_index(database: sqlite3.Connection, start: int, end: int) -> list[tuple[int, int, str]]:
    """What `by_slot` holds for the rows between two checkpoints."""
    offsets: defaultdict[str, list[str]] = defaultdict(list)
    query = (
        "SELECT CAST(id - ? AS TEXT), CAST(body AS TEXT) FROM rows WHERE id > ? AND id < ? AND kind = 'scan'"
    )
    for offset, body in database.execute(query, (start, start, end)):
        for word in body.split()[2:]:
            offsets[word[1:]].append(offset)
    return sorted(
        (start, int(slot), f"[{','.join(rows)}]") for slot, rows in offsets.items() if slot.isdecimal()
    )


class Checkpoint(NamedTuple):
    utc_ms: int
    state: State
    cause: Literal["start", "gap", "interval"]  # after an interval, the state follows from the rows before
    running_ms: int  # how long the logic has been recorded, over all runs: the age that retention goes by

    def row(self, number: int, digest: str) -> Row:
        values, memory, now_ms = self.state
        body = {"cause": self.cause, "running_ms": self.running_ms, "values": bits(values), "memory": memory}
        text = json.dumps(body, separators=(",", ":"))
        return Row(number, self.utc_ms, now_ms, "checkpoint", digest, "", text)


class Seal(NamedTuple):
    id: int
    hash: bytes
    utc_ms: int  # the record is complete up to this time

    def write(self, folder: Path) -> None:
        body = {"format": FORMAT, "id": self.id, "hash": self.hash.hex(), "utc_ms": self.utc_ms}
        draft = folder / f"{SEAL}.new"
        draft.write_text(json.dumps(body) + "\n")
        draft.replace(folder / SEAL)

    @classmethod
    def read(cls, folder: Path) -> "Seal | None":
        try:
            body = json.loads((folder / SEAL).read_bytes())
            seal = cls(int(body["id"]), bytes.fromhex(body["hash"]), int(body["utc_ms"]))
        except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
            return None
        return seal if 0 <= seal.id < 2**53 and 0 <= seal.utc_ms < 2**47 else None


def refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT:
        raise unusable(path, f"record format {version} is newer than {FORMAT}: upgrade interlocking")
