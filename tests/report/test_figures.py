import random
import shutil
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from statistics import median

import pytest

from interlocking.files.errors import InputError
from interlocking.files.zones import zone
from interlocking.recorder import recorder
from interlocking.recorder.rows import RECORD, SEAL
from interlocking.recorder.wording import parse_month_ms, time_text
from interlocking.report.figures import HOUR_MS, MINUTE_MS, Periods, Tally, Throws
from interlocking.report.page import as_html
from interlocking.report.sheet import as_csv
from interlocking.report.tables import as_text, attention
from tests.recorder.runs import SITE, START_MS, recorded, sql, wait_for
from tests.report.witness import logic_named, record_run, report_of

TESTS = Path(__file__).parent.parent
LAG_MS = 600  # the model moves in ticks, and the logic sees it a scan later


@pytest.fixture(autouse=True)
def many_checkpoints(monkeypatch):
    monkeypatch.setattr(recorder, "CHECKPOINT_ROWS", 50)
    monkeypatch.setattr(recorder, "FLUSH_S", 0.01)


@pytest.mark.parametrize(
    ("site", "kinds"),
    [
        ("street-junction", {"route", "T-light"}),
        ("railway-junction", {"route"}),
        ("2", {"point controller"}),
        ("3", {"single line"}),
        ("5", {"route"}),  # a tram waits on through a cancellation
    ],
)
def test_trams_waits_and_throws_are_those_seen_at_the_trackside(tmp_path, monkeypatch, site, kinds):
    times_ms, time = defaultdict(list), Tally.time
    monkeypatch.setattr(Tally, "time", lambda t, at, ms: (times_ms[t].append(ms), time(t, at, ms)))
    witness = record_run(tmp_path, logic_named(site), 15 * MINUTE_MS)
    report, seen, errors_ms = report_of(tmp_path), witness.places() | witness.strokes, []
    assert {kind for (kind, _), tally in report.places.items() if tally.whole.count} >= kinds
    for key, tally in (report.places | report.throws).items():
        # The run's last tram may be past the signal, and not yet seen to be.
        assert 0 <= len(seen[key]) - tally.whole.count <= (key[0] == "route"), key
        assert tally.whole.timed == tally.whole.count, key
        errors_ms += (
            abs(ours - theirs) for ours, (_, theirs) in zip(times_ms[tally], seen[key], strict=False)
        )
    # Detection cannot tell when a tram joins another on the same section, but the witness can.
    assert sum(error_ms <= LAG_MS for error_ms in errors_ms) >= 0.95 * len(errors_ms) > 10
    assert max(errors_ms) < 15_000
    assert not list(attention(report))


def test_a_wearing_machine_stands_out_and_a_jam_is_no_throw_time(tmp_path):
    def wear(world):
        world.points["P2"].throw_ms = 2000 + world.now_ms // 2000
        jammed = world.now_ms > 26 * MINUTE_MS
        world.points["P1"].failed = {"jammed"} if jammed else set()

    witness = record_run(tmp_path, logic_named("junction"), 35 * MINUTE_MS, each_scan=wear)
    report = report_of(tmp_path)
    assert {key[0] for key, throws in report.throws.items() if throws.trend and throws.trend.slower} == {"P2"}
    jammed = [report.throws["P1", lie] for lie in ("normal", "reverse")]
    assert sum(throws.failed for throws in jammed) > 0
    for lie, throws in zip(("normal", "reverse"), jammed, strict=True):
        assert throws.whole.timed == len(witness.strokes["P1", lie])
        assert throws.whole.longest_ms < 2400 + LAG_MS
    assert "P2 is getting slower" in as_text(report)
    assert '<figure class="marked">' in as_html(report)


def test_one_stiff_throw_or_a_slow_scan_is_no_trend():
    def trend(times_ms, cycle_ms=50):
        throws = Throws(Periods(0, HOUR_MS, zone("UTC")))
        throws.cycle_ms = cycle_ms
        for took_ms in times_ms:
            throws.time(0, took_ms)
        return throws.trend

    assert trend([2000] * 4 + [3000] * 5) is None
    assert trend([2000] * 9 + [6000]) == (2000, 2000, False)
    assert trend([2000] * 5000 + [2200] * 11) == (2000, 2200, True)
    assert trend([2000] * 5 + [2500] * 5, cycle_ms=500) == (2000, 2500, False)


def test_shifts_add_up_to_the_whole_through_faults(tmp_path):
    record_run(tmp_path, logic_named("junction"), 30 * MINUTE_MS, seed=4, faults=True)
    whole = report_of(tmp_path)
    edges_ms = range(START_MS, START_MS + 36 * MINUTE_MS, 7 * MINUTE_MS)
    shifts = [report_of(tmp_path, *span) for span in pairwise(edges_ms)]
    assert whole.holes
    assert sum(shift.recorded_ms(*shift.asked_ms) for shift in shifts) == whole.recorded_ms(*whole.asked_ms)
    for key, tally in (whole.places | whole.throws).items():
        parts = [(shift.places | shift.throws)[key].whole for shift in shifts]
        assert type(tally.whole).of(parts) == tally.whole
        assert tally.whole.count


def test_it_says_what_it_covers_over_stops_gaps_versions_and_pruning(tmp_path):
    with recorded(tmp_path, age_ms=10 * MINUTE_MS) as run:
        run.wander(3000)
        run.scan(20, MINUTE_MS)
        wait_for(
            lambda: (tmp_path / SEAL).exists() and sql(tmp_path, "SELECT 1 FROM rows WHERE kind = 'pruned'")
        )
    later_ms = run.utc_ms + HOUR_MS
    with recorded(tmp_path, SITE.replace("Barrier", "Later"), later_ms) as later:
        later.scan(3, MINUTE_MS)
        later.recorder.event("gap", "", "the disk was full")
        later.scan(5, MINUTE_MS)
        later.recorder.begin(later.state, later.utc_ms)
        later.scan(1, MINUTE_MS)
    report = report_of(tmp_path, START_MS, later_ms + HOUR_MS)
    assert (report.site, report.versions) == ("Later", 2)
    assert report.periods.since_ms > START_MS + 2 * MINUTE_MS
    assert "no longer kept" in as_text(report)
    assert report.holes[0] == (run.utc_ms + 1, later_ms, "stopped")
    assert report.holes[1:] == [(later_ms + 3 * MINUTE_MS + 1, later_ms + 8 * MINUTE_MS, "the disk was full")]
    for empty in ((1, START_MS - 1), (run.utc_ms + 5, later_ms), (later_ms + HOUR_MS, 10**16)):
        report = report_of(tmp_path, *empty)
        assert all("Nothing is recorded" in write(report) for write in (as_text, as_html))
        assert ",0.0," in as_csv(report)


def test_alarms_are_counted_as_they_are_raised_and_stand_only_while_recorded(tmp_path):
    with recorded(tmp_path) as run:
        for name, text in (
            ("old", "raised before the shift"),
            ("device rack", "rack down"),
            ("device rack", "acknowledged: rack down"),
            ("device rack", "cleared: rack down"),
            ("device rack", "rack down"),
            ("device rack", "shelved for 5 min: rack down"),
            ("device rack", "unshelved, as its time is up: rack down"),
        ):
            run.recorder.event("alarm", name, text)
            run.scan(1, 1000)
        run.recorder.event("command", "P1.confirm_release", "Use it: refused: no")
    with recorded(tmp_path, utc_ms=START_MS + HOUR_MS) as run:
        run.scan(5, 1000)
    report = report_of(tmp_path, START_MS + 500)
    counts = {name: (a.raised, a.shelved, a.standing_ms) for name, a in report.alarms.items()}
    assert counts == {"old": (0, 0, 6500), "device rack": (2, 1, 5000)}
    assert list(attention(report)) == ["Devices that failed: rack for 5.0 s (2 times)."]
    assert report.releases == []


@pytest.mark.parametrize("times_ms", [[25_800, 171_000], [900], [100, 100, 700], [100, 200, 400, 400]])
def test_the_median_is_the_usual_one(times_ms):
    tally = Tally(Periods(0, HOUR_MS, zone("UTC")))
    for took_ms in times_ms:
        tally.time(1, took_ms)
    assert tally.median_ms == median(times_ms)


def test_a_damaged_file_gives_a_report_or_a_clear_error(tmp_path):
    record_run(tmp_path, logic_named("junction"), 3 * MINUTE_MS)
    good, chance, refused = (tmp_path / RECORD).read_bytes(), random.Random(1), 0
    for _ in range(30):
        damaged = bytearray(good)
        for _ in range(5):
            damaged[chance.randrange(100, len(good))] = chance.randrange(256)
        (tmp_path / RECORD).write_bytes(damaged)
        try:
            report = report_of(tmp_path)
        except InputError:
            refused += 1
        else:
            assert "Junction" in as_csv(report) + as_html(report)
    assert 0 < refused < 30


def test_a_month_has_its_local_days_and_a_night_its_repeated_hour():
    sydney = zone("Australia/Sydney")
    days = Periods(*parse_month_ms("2027-04", sydney), sydney)
    assert [(b - a) // HOUR_MS for a, b in pairwise(days.edges_ms)] == [24] * 3 + [25] + [24] * 26
    hours = Periods(days.edges_ms[3] + 5, days.edges_ms[4], sydney)
    assert [time_text(each, sydney)[11:13] for each in hours.edges_ms[:5]] == ["00", "01", "02", "02", "03"]
    assert len(Periods(0, START_MS, sydney)) <= 63  # a clock that began at 1970


def test_the_records_of_the_first_release(tmp_path):
    report = report_of(shutil.copytree(TESTS / "runtime" / "first_release", tmp_path / "one"))
    assert [each[1:] for each in report.releases] == [
        ("P1.confirm_release", "Use the sealed release: no tram is on or near the points", 1, "ann")
    ]
    assert {name: a.raised for name, a in report.alarms.items()} == {
        "P1.unsealed": 1,
        "gate road isolated": 1,
    }
    assert (("route", "S1-B") in report.places, ("P1", "normal") in report.throws) == (True, True)
    assert "covers" in as_html(report_of(shutil.copytree(TESTS / "recorder" / "format1", tmp_path / "two")))
