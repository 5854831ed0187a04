"""A report in words and tables, which the text and the page share."""

import re
from collections.abc import Iterator
from textwrap import wrap
from typing import NamedTuple

from interlocking.files.errors import printable
from interlocking.recorder.wording import is_utc, local
from interlocking.report.figures import (
    LEAST_TREND_THROWS,
    SLOWER_PERCENT,
    TREND_THROWS,
    Kind,
    Report,
    Tally,
    Throws,
)

_MOST_HOLES = 10
KINDS: dict[Kind, tuple[str, str, str]] = {
    "route": (
        "Routes",
        "Route",
        "A tram waits from its call until the signal clears. "
        "If it made no call, it waits from entering the section before the signal.",
    ),
    "single line": (
        "Single lines",
        "From signal",
        "A tram waits from entering the section before the signal until the signal clears.",
    ),
    "T-light": (
        "T-lights",
        "T-light",
        "The wait is the tram's whole time on the stop-line loop, so even one that does not stop has a few seconds.",
    ),
    "point controller": (
        "Local point controllers",
        "Points",
        "A tram waits from reaching the call loop until the points are set for it and clear of any tram ahead.",
    ),
}
POINTS = "Points"
# The alarms that a reader must not have to find in the table, by their names.
_SERIOUS = {
    "High alarms": re.compile(r"(.+\.(?:passed|set_back|run_off|overrun|endangered)|channels down)"),
    "Devices that failed": re.compile(r"device (.+)"),
    "Points that failed": re.compile(r"(.+)\.failed"),
}


class Table(NamedTuple):
    title: str
    note: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    words: tuple[int, ...] = (0,)  # the columns that are not numbers
    marked: tuple[int, ...] = ()  # the rows that need attention


def when(report: Report, utc_ms: int) -> str:
    text = local(utc_ms, report.zone).isoformat(" ", "seconds")
    return text.replace("+00:00", "Z") if is_utc(report.zone) else text


def lasting(length_ms: float) -> str:
    minutes, seconds = divmod(round(length_ms / 1000), 60)
    if minutes < 60:
        return f"{minutes} min {seconds} s" if minutes else f"{length_ms / 1000:.1f} s"
    hours, minutes = divmod(round(length_ms / 60_000), 60)
    return f"{hours} h {minutes} min"


def _seconds(time_ms: float | None, places: int) -> str:
    return "-" if time_ms is None else f"{time_ms / 1000:.{places}f}"


def heading(report: Report) -> str:
    return f"From {when(report, report.asked_ms[0])} to {when(report, report.asked_ms[1])} ({report.zone})"


def coverage(report: Report) -> Iterator[str]:
    """What the figures rest on."""
    (since_ms, until_ms), periods = report.asked_ms, report.periods
    if not (recorded_ms := report.recorded_ms(since_ms, until_ms)):
        yield "Nothing is recorded in this span."
    elif not (missing_ms := until_ms - since_ms - recorded_ms):
        yield f"The record covers all {lasting(recorded_ms)} of this span."
    elif missing_ms < recorded_ms:
        yield f"The record covers all but {lasting(missing_ms)} of these {lasting(until_ms - since_ms)}."
    else:
        yield f"The record covers {lasting(recorded_ms)} of these {lasting(until_ms - since_ms)}."
    if since_ms < periods.since_ms:
        yield f"It begins at {when(report, periods.since_ms)}. Anything earlier was not recorded, or is no longer kept."
    if until_ms > periods.until_ms:
        yield f"It ends at {when(report, periods.until_ms)}."
    longest = sorted(report.holes, key=lambda hole: hole.since_ms - hole.until_ms)
    for hole in sorted(longest[:_MOST_HOLES]):
        length = lasting(hole.until_ms - hole.since_ms)
        yield f"It has nothing for {length} from {when(report, hole.since_ms)}: {hole.cause}."
    if len(longest) > _MOST_HOLES:
        yield f"Other breaks, none of them longer: {len(longest) - _MOST_HOLES}. The CSV lists them all."
    if report.starts:
        yield f"Starts of the logic: {report.starts}."
    if report.versions > 1:
        yield f"Versions of the site that ran: {report.versions}. Equipment is matched by its name."
    if report.clock_steps:
        yield f"Steps of the clock: {report.clock_steps}. Waits and throw times do not depend on it, but dates do."


def attention(report: Report) -> Iterator[str]:
    longest_first = sorted(report.alarms.items(), key=lambda each: -each[1].standing_ms)
    for title, names in _SERIOUS.items():
        if found := [
            f"{match[1]} for {lasting(alarm.standing_ms)}" + f" ({alarm.raised} times)" * (alarm.raised > 1)
            for name, alarm in longest_first
            if (match := names.fullmatch(name))
        ]:
            yield f"{title}: {', '.join(found)}."
    for (points, lie), throws in report.throws.items():
        if (trend := throws.trend) and trend.slower:
            times = f"{_seconds(trend.first_ms, 2)} s at first, and {_seconds(trend.lately_ms, 2)} s lately"
            yield f"{points} is getting slower to {lie}: {times}."
        if throws.failed:
            yield f"{points} failed in {throws.failed} of {throws.whole.count} throws to {lie}."
    if report.releases:
        yield f"Uses of releases: {len(report.releases)}."


def _place(name: str, tally: Tally) -> tuple[str, ...]:
    whole = tally.whole
    times_ms = (
        whole.mean_ms,
        tally.median_ms,
        tally.percentile_ms(95),
        whole.longest_ms if whole.timed else None,
    )
    return (name, str(whole.count), str(whole.timed), *(_seconds(each, 1) for each in times_ms))


def _machine(points: str, lie: str, throws: Throws) -> tuple[str, ...]:
    whole, trend = throws.whole, throws.trend
    times_ms = (throws.median_ms, whole.longest_ms if whole.timed else None)
    ends_ms = trend[:2] if trend else (None, None)
    change = "too few throws"
    if trend:
        change = f"{round(100 * trend.lately_ms / trend.first_ms) - 100:+}%" + " SLOWER" * trend.slower
    counts = (str(whole.count), str(throws.failed))
    return (points, lie, *counts, *(_seconds(each, 2) for each in (*times_ms, *ends_ms)), change)


def tables(report: Report) -> Iterator[Table]:
    if not report.recorded_ms(*report.asked_ms):
        return
    for kind, (title, column, note) in KINDS.items():
        if rows := [_place(name, tally) for (each, name), tally in report.places.items() if each == kind]:
            header = (column, "Trams", "Timed", "Mean wait", "Median", "95% within", "Longest")
            yield Table(title, f"{note} Times are in seconds.", header, rows)
    if report.throws:
        note = (
            "Seconds from starting the motor until the points are detected. A failed throw is not timed. "
            f"The trend compares the median of the first {TREND_THROWS} throws with that of the last {TREND_THROWS}, "
            f"or of as few as {LEAST_TREND_THROWS} each, and marks a growth of {SLOWER_PERCENT}% or more."
        )
        columns = ("Points", "To", "Throws", "Failed", "Median", "Longest", "At first", "Lately", "Trend")
        rows = [_machine(*key, throws) for key, throws in report.throws.items()]
        marked = (n for n, t in enumerate(report.throws.values()) if t.failed or (t.trend and t.trend.slower))
        yield Table(POINTS, note, columns, rows, (0, 1, 8), tuple(marked))
    alarms = sorted(report.alarms.items(), key=lambda each: (-each[1].raised, -each[1].standing_ms))
    yield Table(
        "Alarms",
        "The most frequent come first. One that was raised before the span shows only how long it stood in it.",
        ("Alarm", "Raised", "Shelved", "Stood for", "Text"),
        [(name, str(a.raised), str(a.shelved), lasting(a.standing_ms), a.text) for name, a in alarms],
        (0, 4),
    )
    yield Table(
        "Releases",
        "Each use of a command that overrides locking. Each such command numbers its own uses.",
        ("When", "Who", "Command", "Use", "Meaning"),
        [(when(report, r.utc_ms), r.who, r.tag, str(r.use), r.label) for r in report.releases],
        (0, 1, 2, 4),
    )


def as_text(report: Report) -> str:
    lines = [report.site, heading(report), "", *coverage(report)]
    if urgent := list(attention(report)):
        lines += ["", "Needs attention", *(f"  {line}" for line in urgent)]
    for table in tables(report):
        lines += ["", table.title]
        widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
        for row in (table.header, *table.rows) if table.rows else ():
            cells = (
                cell.ljust(width) if number in table.words else cell.rjust(width)
                for number, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            lines.append(f"  {'  '.join(cells)}".rstrip())
        lines += [f"  {line}" for line in wrap(table.note, 100)] if table.rows else ["  None."]
    return "".join(f"{printable(line)}\n" for line in lines)
