"""Checks a record: that its chain is whole, and that its logic gives every recorded value again."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from interlocking.ladder.scan import Scanner, State
from interlocking.recorder.reader import DAMAGE, Record, apply, checkpoint_of, scan_of
from interlocking.recorder.rows import BEHIND, FIRST_HASH, SEAL, Row, Scan, change, slot_index
from interlocking.recorder.wording import utc_text

_NAMED_TAGS = 5


@dataclass
class Report:
    rows: int = 0
    scans: int = 0  # solved again; those that changed nothing are not stored
    running_ms: int = 0
    last_hash: str = ""
    findings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)  # which the recorder marked itself
    steps: list[str] = field(default_factory=list)  # of the wall clock


def solve_again(scanner: Scanner, state: State, scan: Scan) -> tuple[State, tuple[bool, ...]]:
    """The state that the logic gives for a recorded scan's inputs, and the values that were recorded."""
    recorded = list(state.values)
    apply(scan.change, recorded)
    image = recorded[: len(scanner.program.image)]
    return scanner.scan(state, image, scan.scan_ms - state.now_ms), tuple(recorded)


def _beginning(record: Record) -> tuple[int, bytes]:
    pruned = record.last("kind != 'scan' AND kind = 'pruned'")
    if pruned is None:
        return 1, FIRST_HASH
    kept = json.loads(pruned.body)
    return kept["first"], bytes.fromhex(kept["after"])


def _span(first: int, last: int) -> str:
    return f"row {first} is" if first == last else f"rows {first} to {last} are"


def _chained(record: Record, report: Report) -> Iterator[Row | None]:
    """Every sound row, with None wherever the chain is broken."""
    expected, previous = _beginning(record)
    seal = record.seal
    for row in record.rows():
        report.rows += 1
        if row.id != expected:
            fault = "missing" if row.id > expected else "not part of the record"
            first, last = min(expected, row.id), max(expected, row.id) - 1
            report.findings.append(f"{_span(first, last)} {fault}")
            yield None
            yield row
        elif _altered(row, previous) or (seal and row.id == seal.id and row.hash != seal.hash):
            report.findings.append(f"row {row.id} is altered")
            yield None
        else:
            yield row
        expected, previous = row.id + 1, row.hash
    report.last_hash = previous.hex() if isinstance(previous, bytes) else ""
    if seal is None:
        report.findings.append(f"{SEAL} is missing or unreadable, so the end may be cut off")
    elif seal.id >= expected:
        report.findings.append(f"the end is cut off: {_span(expected, seal.id)} missing")


def _altered(row: Row, previous: bytes) -> bool:
    try:
        return row.hash != row.hash_after(previous)
    except TypeError:
        return True


def _mismatch(scanner: Scanner, row: Row, replayed: tuple[bool, ...], recorded: tuple[bool, ...]) -> str:
    tags, differing = scanner.program.tags, change(replayed, recorded)
    named = [
        f"{tags[slot]} was recorded {'on' if recorded[slot] else 'off'}"
        for slot in sorted([*differing.on, *differing.off])
        if slot < len(tags)
    ]
    what = ", ".join(named[:_NAMED_TAGS]) or "a block's state differs"
    return f"row {row.id} at {utc_text(row.utc_ms)} does not follow from the logic: {what}"


def _solve(record: Record, report: Report, progress: Callable[[str], None]) -> None:
    running: tuple[Scanner, State] | None = None  # after a finding, unknown until the next checkpoint
    for row in _chained(record, report):
        if row is None:
            running = None
        elif row.kind == "gap":
            running, lost_seal = None, row.subject == "seal"
            (report.findings if lost_seal else report.gaps).append(f"{utc_text(row.utc_ms)}: {row.body}")
        elif row.kind == "clock":
            report.steps.append(f"{utc_text(row.utc_ms)}: {row.body}")
        elif row.kind == "checkpoint":
            progress(f"replaying: {report.rows:,} rows, as far as {utc_text(row.utc_ms)}")
            checkpoint = checkpoint_of(row)
            if running and checkpoint.cause == "interval" and running[1] != checkpoint.state:
                report.findings.append(_mismatch(running[0], row, running[1].values, checkpoint.state.values))
            running = record.setup(row.subject).scanner, checkpoint.state
        elif row.kind == "scan" and running:
            scanner, before = running
            state, recorded = solve_again(scanner, before, scan_of(row))
            report.scans += 1
            report.running_ms += state.now_ms - before.now_ms
            running = (scanner, state) if state.values == recorded else None
            if not running:
                report.findings.append(_mismatch(scanner, row, state.values, recorded))


def _check_indexes(record: Record, report: Report) -> None:
    """Sound rows are not enough, as `log` and `why` reach them through the indexes."""
    verdict = record.database.execute("PRAGMA integrity_check(1)").fetchone()[0]
    if verdict != "ok":
        report.findings.append(f"the file is damaged: {verdict}")
    for (start, _), (end, _) in () if report.findings else pairwise(record.checkpoints()):
        stored = record.database.execute("SELECT * FROM by_slot WHERE checkpoint = ? ORDER BY slot", (start,))
        if stored.fetchall() != slot_index(record.database, start, end):
            report.findings.append(f"the index of rows {start} to {end} is altered")


def replay(record: Record, progress: Callable[[str], None] = lambda _: None) -> Report:
    report = Report()
    try:
        record.database.execute("BEGIN")  # one view of it, though the runtime writes and prunes meanwhile
        _solve(record, report, progress)
        progress("checking the indexes")
        _check_indexes(record, report)
        if not report.rows and not report.findings:
            report.findings.append("the record is empty")
        if record.path.with_name(BEHIND).exists():
            report.gaps.append("the end: the disk has not taken the last rows")
    except DAMAGE as error:
        report.findings.append(f"the record cannot be read beyond {report.rows} rows: {error}")
    return report
