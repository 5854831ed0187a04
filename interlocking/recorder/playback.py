"""The recorded values at a time, their changes after it for the diagram, and why they were so."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from interlocking.ladder.expiry import next_expiry_ms
from interlocking.recorder.reader import Setup, apply, checkpoint_of, open_record, scan_of
from interlocking.recorder.replay import solve_again
from interlocking.recorder.rows import ANSWERING, Scan, bits
from interlocking.recorder.why import meant, why


@dataclass(frozen=True)
class Playback:
    setup: Setup  # the site's text and the program of that time
    values: str  # "0" or "1" for each slot
    scans: list[Scan]  # in order, each with .utc_ms, .change.on and .change.off
    until_utc_ms: int  # the scans are complete up to here
    next_utc_ms: int | None  # where to ask for more: later than that after a stop or gap, None at the end


def span(state: Path) -> tuple[int, int]:
    """The first and last UTC times of the record, in milliseconds."""
    with open_record(state) as record:
        return record.span()


def playback(state: Path, utc_ms: int, most_scans: int = 2000) -> Playback:
    """Raises InputError, with the cause, for a time that the record does not cover."""
    with open_record(state) as record:
        rows = record.lead_up(utc_ms)
        setup, values = record.setup(rows[0].subject), list(checkpoint_of(rows[0]).state.values)
        for row in rows:
            if row.kind == "scan":
                apply(scan_of(row).change, values)
        scans: list[Scan] = []
        ended_ms = next((row.utc_ms for row in rows if row.kind in ("stop", "gap")), None)
        for row in record.rows("id > ?", rows[-1].id):
            if ended_ms is not None:
                if row.kind == "checkpoint":
                    return Playback(setup, bits(values), scans, ended_ms, row.utc_ms)
            elif row.kind in ("stop", "gap"):
                ended_ms = row.utc_ms
            elif row.kind == "scan":
                if len(scans) == most_scans:
                    return Playback(setup, bits(values), scans, scans[-1].utc_ms, scans[-1].utc_ms)
                scans.append(scan_of(row))
        return Playback(setup, bits(values), scans, ended_ms or record.span()[1], None)


def why_at(state: Path, name: str, utc_ms: int) -> dict[str, Any]:
    with open_record(state) as record:
        rows = record.lead_up(utc_ms)
        setup = record.setup(rows[0].subject)
        scanner, scanned_ms = setup.scanner, rows[0].utc_ms
        before = after = checkpoint_of(rows[0]).state
        for row in rows:
            if row.kind == "scan":
                before, scanned_ms = after, row.utc_ms
                after, recorded = solve_again(scanner, before, scan_of(row))
                if after.values != recorded:
                    raise ValueError(f"row {row.id} does not follow from the logic")
        if (quiet_ms := utc_ms - scanned_ms) >= setup.cycle_ms:
            # The scans since then changed nothing, so no timer ended in them.
            expiry_ms = next_expiry_ms(scanner, after) or quiet_ms + 1
            before, after = after, after._replace(now_ms=after.now_ms + min(quiet_ms, expiry_ms - 1))
        faults: dict[str, str] = {}
        where = "kind != 'scan' AND kind = 'device' AND subject = ? AND who = '' AND id <= ?"
        for device, points in setup.devices.items():
            if (event := record.last(where, device, rows[-1].id)) and not event.body.endswith(ANSWERING):
                faults |= dict.fromkeys(points, event.body)
        return why(scanner, before, after, meant(record.path, scanner, after, name), faults)
