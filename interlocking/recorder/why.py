"""Why a tag has, or had, its value. The runtime and the record give the same answer."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from interlocking.files.errors import unknown, unusable
from interlocking.ladder.explain import explain, sentence
from interlocking.ladder.scan import Scanner, State
from interlocking.recorder.reader import open_record
from interlocking.recorder.replay import solve_again
from interlocking.recorder.rows import Checkpoint, Scan

ANSWERING = "answering"  # how the event of a healthy device ends


def meant(scanner: Scanner, state: State, name: str) -> str | None:
    """The tag itself, or the coil that says if a route will set, a signal clears or a section is free."""
    index = scanner.index
    is_set = f"{name}.set" in index and state.values[index[f"{name}.set"]]
    endings = ("", ".proceed" if is_set else ".available", ".proceed", ".free")
    return next((name + ending for ending in endings if name + ending in index), None)


def why(
    scanner: Scanner, before: State, after: State, tag: str, fault_of: Callable[[str], str | None]
) -> dict[str, Any]:
    """`fault_of` tells what is wrong with the device of an input or output."""

    def awaited(coil: str) -> bool:
        """Of a signal's routes, the one that is called or set is the one that is asked about."""
        route, _, suffix = coil.rpartition(".")
        slots = (scanner.index.get(f"{route}.{state}") for state in ("waiting", "set"))
        return suffix == "proceed" and any(slot is not None and after.values[slot] for slot in slots)

    reason = explain(scanner, before, after, tag, awaited)
    text = sentence(reason, fault_of)
    return {"type": "why", "tag": tag, "value": reason.value, "sentence": text, "reason": asdict(reason)}


def why_at(state: Path, name: str, utc_ms: int) -> dict[str, Any]:
    with open_record(state) as record:
        rows = record.lead_up(utc_ms)
        setup = record.setup(rows[0].subject)
        scanner, scanned_ms = setup.scanner, rows[0].utc_ms
        before = after = Checkpoint.of(rows[0]).state
        for row in rows:
            if row.kind == "scan":
                before, scanned_ms = after, row.utc_ms
                after, recorded = solve_again(scanner, before, Scan.of(row))
                if after.values != recorded:
                    raise ValueError(f"row {row.id} does not follow from the logic")
        if (quiet_ms := utc_ms - scanned_ms) >= setup.cycle_ms:
            # The scans since then changed nothing, so no timer ended in them.
            expiry_ms = scanner.next_expiry_ms(after) or quiet_ms + 1
            before, after = after, after._replace(now_ms=after.now_ms + min(quiet_ms, expiry_ms - 1))
        tag = meant(scanner, after, name)
        if tag is None:
            raise unusable(record.path, unknown("tag", name, scanner.index))

        def fault_of(point: str) -> str | None:
            where = "kind != 'scan' AND kind = 'device' AND subject = ? AND who = '' AND id <= ?"
            events = (
                record.last(where, d, rows[-1].id) for d, points in setup.devices.items() if point in points
            )
            return next(
                (event.body for event in events if event and not event.body.endswith(ANSWERING)), None
            )

        return why(scanner, before, after, tag, fault_of)
