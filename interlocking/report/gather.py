"""Reads a span of the record into a report. A span includes its start, and not its end."""

import json
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from interlocking.recorder.reader import LAST_ID, Record, Setup
from interlocking.report.figures import HOUR_MS, AlarmCount, Hole, Periods, Release, Report
from interlocking.report.meters import Meter, meters

LEAD_IN_MS = HOUR_MS  # read before the span, so that a wait which ends in it is seen from its start
_LATEST_MS = 2**47  # the calendar ends not long after
_USE = re.compile(r"(.*): taken, use (\d+)", re.DOTALL)
_HANDLING = re.compile(r"(cleared|acknowledged): |((?:un)?shelved)\b")


def gather(record: Record, since_ms: int = 0, until_ms: int = LAST_ID) -> Report:
    """Without a start or an end, it takes the record's own."""
    first_ms, last_ms = record.span()
    end_ms = last_ms + 1
    since_ms, until_ms = (t if t == LAST_ID else min(max(t, 0), _LATEST_MS) for t in (since_ms, until_ms))
    since_ms = since_ms or min(first_ms, until_ms)
    until_ms = max(end_ms, since_ms) if until_ms == LAST_ID else until_ms
    periods = Periods(min(max(since_ms, first_ms), end_ms), min(max(until_ms, first_ms), end_ms), record.zone)
    checkpoints = record.checkpoints()
    site = record.setup(checkpoints[-1][1]).name if checkpoints else "An unknown site"
    report = Report(site, record.zone, (since_ms, until_ms), periods)
    if periods.since_ms < periods.until_ms:
        _holes(record, report)
        _scans(record, report, checkpoints)
        _alarms(record, report)
        _events(record, report)
    return report


def _rows(record: Record, *kinds: str) -> Iterator[tuple[int, str, str, str, str]]:
    """In the order in which they happened. A checkpoint's large body is left out."""
    return record.database.execute(
        "SELECT utc_ms, kind, subject, who, iif(kind = 'checkpoint', '', body) FROM rows"
        f" WHERE kind != 'scan' AND kind IN ({','.join('?' * len(kinds))}) ORDER BY +id",
        kinds,
    )


def _holes(record: Record, report: Report) -> None:
    """What no run covers. After a step back of the clock, runs may overlap, and are not in order of time."""
    runs: list[tuple[int, int, str]] = []
    began_ms = None
    for utc_ms, kind, _, _, body in _rows(record, "checkpoint", "stop", "gap"):
        if kind == "checkpoint":
            began_ms = utc_ms if began_ms is None else min(began_ms, utc_ms)
        elif began_ms is not None:
            runs.append((began_ms, utc_ms + 1, body))
            began_ms = None
    until_ms, known_ms, cause = report.periods.until_ms, report.periods.since_ms, "its rows are missing"
    runs.append((until_ms if began_ms is None else began_ms, LAST_ID, ""))
    for began_ms, ended_ms, ending in sorted(runs):
        if known_ms < min(began_ms, until_ms):
            report.holes.append(Hole(known_ms, min(began_ms, until_ms), cause))
        known_ms, cause = max(known_ms, ended_ms), ending


class _Reader:
    """Takes the scans of one version of the site to its meters."""

    def __init__(self, setup: Setup, report: Report) -> None:
        self._meters = list(meters(setup, report))
        self._values: list[bool] = []
        followers = defaultdict[int, list[Meter]](list)
        for meter in self._meters:
            for slot in meter.slots:
                followers[slot].append(meter)
        self.slots = ",".join(map(str, followers))
        self._words = {
            f"{sign}{slot}": (slot, sign == "+", each) for slot, each in followers.items() for sign in "+-"
        }

    def begin(self, bits: str) -> None:
        self._values = [*(bit == "1" for bit in bits), False]
        for meter in self._meters:
            meter.begin(self._values)

    def read(self, scans: list[tuple[int, int, str]]) -> None:
        values, meaning_of = self._values, self._words.get
        for utc_ms, scan_ms, body in scans:
            stirred: set[Meter] = set()
            for slot, value, followers in filter(None, map(meaning_of, body.split())):
                values[slot] = value
                stirred.update(followers)
            for meter in stirred:
                meter.step(values, utc_ms, scan_ms)


def _scans(record: Record, report: Report, checkpoints: list[tuple[int, str]]) -> None:
    since_ms, until_ms = report.periods.since_ms, report.periods.until_ms
    first, last = record.ids_between(since_ms - LEAD_IN_MS, until_ms - 1)
    query = "SELECT id FROM rows WHERE kind != 'scan' AND kind = 'gap'"
    gaps = sorted(number for (number,) in record.database.execute(query))
    reader, running, broken, versions = None, "", True, set()
    for (start, digest), (end, _) in pairwise([*checkpoints, (LAST_ID, "")]):
        row = record.last("id = ?", start) if end > first and start <= last else None
        if row is None:  # outside the span, or pruned while we read
            broken = True
            continue
        if reader is None or digest != running:
            setup, broken, running = record.setup(digest), True, digest
            reader = _Reader(setup, report)
            report.site = setup.name
        state = json.loads(row.body)
        if broken or state["cause"] != "interval":
            reader.begin(state["values"])
        gap = next(iter(gaps[bisect(gaps, start) : bisect(gaps, end)]), None)
        reader.read(record.scans_changing(reader.slots, start, end, gap or end))
        broken = gap is not None
        if report.periods.of(row.utc_ms) is not None:
            versions.add(digest)
    report.versions = len(versions)


def _alarms(record: Record, report: Report) -> None:
    since_ms, until_ms = report.periods.since_ms, report.periods.until_ms
    alarms: dict[str, AlarmCount] = {}
    standing: dict[str, int] = {}

    def end(name: str, utc_ms: int) -> None:
        if name in standing:
            alarms[name].standing_ms += max(0, min(utc_ms, until_ms) - max(standing.pop(name), since_ms))

    for utc_ms, kind, name, _, text in _rows(record, "alarm", "stop", "gap"):
        inside = since_ms <= utc_ms < until_ms
        if kind != "alarm":
            for each in list(standing):
                end(each, utc_ms)
        elif not (handling := _HANDLING.match(text)):
            alarm = alarms.setdefault(name, AlarmCount(text))
            alarm.text = text if utc_ms < until_ms else alarm.text
            alarm.raised += inside
            standing.setdefault(name, utc_ms)
        elif handling[1] == "cleared":
            end(name, utc_ms)
        elif handling[2] == "shelved":
            alarms.setdefault(name, AlarmCount(name)).shelved += inside
    for each in list(standing):
        end(each, until_ms)
    report.alarms = {name: a for name, a in alarms.items() if a.raised or a.shelved or a.standing_ms}


def _events(record: Record, report: Report) -> None:
    for utc_ms, kind, tag, who, text in _rows(record, "command", "start", "clock"):
        if report.periods.of(utc_ms) is not None:
            report.starts += kind == "start"
            report.clock_steps += kind == "clock"
            if kind == "command" and (use := _USE.fullmatch(text)):
                report.releases.append(Release(utc_ms, tag, use[1], int(use[2]), who))
