"""The recorded values at a time, and their changes after it, for showing on the diagram."""

from dataclasses import dataclass
from pathlib import Path

from interlocking.recorder.reader import open_record
from interlocking.recorder.rows import Checkpoint, Scan, Setup, bits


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
        setup, values = record.setup(rows[0].subject), list(Checkpoint.of(rows[0]).state.values)
        for row in rows:
            if row.kind == "scan":
                Scan.of(row).change.apply(values)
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
                scans.append(Scan.of(row))
        return Playback(setup, bits(values), scans, ended_ms or record.span()[1], None)
