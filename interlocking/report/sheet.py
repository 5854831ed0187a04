"""A report as CSV: one header for all its rows, so that a spreadsheet can filter and pivot them."""

from collections.abc import Iterator
from io import StringIO

from interlocking.files.errors import printable
from interlocking.files.sheets import write_csv
from interlocking.recorder.wording import time_text
from interlocking.report.figures import Report, Sum, Tally

COLUMNS = (
    *("table", "name", "lie", "from", "until", "count", "timed", "failed", "mean_s", "median_s", "p95_s"),
    *("longest_s", "first_s", "lately_s", "slower", "shelved", "total_s", "use", "who", "text"),
)

Row = dict[str, object]


def _seconds(**times_ms: float | None) -> Row:
    return {name: round(each / 1000, 3) for name, each in times_ms.items() if each is not None}


def _sum(part: Sum) -> Row:
    times = _seconds(mean_s=part.mean_ms, longest_s=part.longest_ms if part.timed else None)
    return {"count": part.count, "timed": part.timed} | times


def _whole(tally: Tally) -> Row:
    return _sum(tally.whole) | _seconds(median_s=tally.median_ms, p95_s=tally.percentile_ms(95))


def _rows(report: Report) -> Iterator[Row]:
    periods = report.periods

    def span(since_ms: int, until_ms: int) -> Row:
        return {"from": time_text(since_ms, report.zone), "until": time_text(until_ms, report.zone)}

    covered = span(periods.since_ms, periods.until_ms)
    for table, times_ms in (("asked", report.asked_ms), ("recorded", (periods.since_ms, periods.until_ms))):
        total_ms = report.recorded_ms(*times_ms) if table == "recorded" else times_ms[1] - times_ms[0]
        yield {"table": table, "name": report.site} | span(*times_ms) | _seconds(total_s=total_ms)
    for since_ms, until_ms, cause in report.holes:
        yield (
            {"table": "break", "text": cause}
            | span(since_ms, until_ms)
            | _seconds(total_s=until_ms - since_ms)
        )
    tallies: list[tuple[Row, Tally]] = []
    for (kind, name), tally in report.places.items():
        tallies.append(({"table": kind, "name": name}, tally))
        yield tallies[-1][0] | covered | _whole(tally)
    for (points, lie), throws in report.throws.items():
        tallies.append(({"table": "points", "name": points, "lie": lie}, throws))
        row = tallies[-1][0] | covered | _whole(throws) | {"failed": throws.failed}
        if trend := throws.trend:
            row |= _seconds(first_s=trend.first_ms, lately_s=trend.lately_ms) | {"slower": int(trend.slower)}
        yield row
    for name, alarm in report.alarms.items():
        row = {"table": "alarm", "name": name, "count": alarm.raised, "shelved": alarm.shelved}
        yield row | covered | _seconds(total_s=alarm.standing_ms) | {"text": alarm.text}
    for utc_ms, tag, label, use, who in report.releases:
        row = {"table": "release", "name": tag, "count": 1, "use": use, "who": who, "text": label}
        yield row | {"from": time_text(utc_ms, report.zone)}
    for names, tally in tallies:
        for number, part in sorted(tally.by_period.items()):
            times = span(*periods.edges_ms[number : number + 2])
            yield names | {"table": f"{names['table']} by period"} | times | _sum(part)


def as_csv(report: Report) -> str:
    cells = ([row.get(column, "") for column in COLUMNS] for row in _rows(report))
    rows = ([printable(cell) if isinstance(cell, str) else cell for cell in row] for row in cells)
    write_csv(stream := StringIO(newline=""), COLUMNS, rows)
    return stream.getvalue()
