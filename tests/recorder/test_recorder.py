import json
import sqlite3
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interlocking.files.errors import InputError
from interlocking.recorder import recorder
from interlocking.recorder.playback import playback, span
from interlocking.recorder.rows import RECORD, change
from interlocking.recorder.store import Store
from tests.recorder.runs import SITE, START_MS, recorded, report_of, sql, wait_for


@given(st.sets(st.integers(0, 299)), st.sets(st.integers(0, 299)))
def test_a_change_is_the_slots_that_differ(before, after):
    found = change(*(tuple(slot in slots for slot in range(300)) for slots in (before, after)))
    assert (list(found.on), list(found.off)) == (sorted(after - before), sorted(before - after))


@pytest.mark.parametrize("fault", ["stalled", "full"])
def test_a_bad_disk_alarms_and_leaves_a_marked_gap_but_no_wait(tmp_path, monkeypatch, fault):
    disk, append = threading.Event(), Store.append

    def faulty(store, entries):
        if fault == "full" and not disk.is_set():
            raise sqlite3.OperationalError("database or disk is full")
        disk.wait(60)
        append(store, entries)

    monkeypatch.setattr(Store, "append", faulty)
    monkeypatch.setattr(recorder, "QUEUE_WORDS", 3000)
    with recorded(tmp_path) as run:
        run.wander(2000)
        lost_ms = run.utc_ms
        assert "cannot be written" in run.recorder.trouble() and len(run.recorder._queue) < 70
        disk.set()
        wait_for(lambda: run.scan() or not run.recorder.trouble())
        run.scan(50, clear=True)
    report = report_of(tmp_path)
    assert not report.findings and len(report.gaps) == 1
    assert playback(tmp_path, START_MS).next_utc_ms > lost_ms
    assert playback(tmp_path, run.utc_ms).values[0] == "1"
    with pytest.raises(InputError, match=r"nothing is recorded.*gap at"):
        playback(tmp_path, lost_ms)


def test_a_disk_that_is_full_for_a_moment_loses_nothing(tmp_path, monkeypatch):
    full, seal = [True], Store.seal

    def limited(store, utc_ms):
        pages = 1 if full else 10**6
        store._database.execute(f"PRAGMA max_page_count = {pages}")
        return seal(store, utc_ms)

    monkeypatch.setattr(Store, "seal", limited)
    with recorded(tmp_path) as run:
        run.wander(3000)
        wait_for(lambda: "disk is full" in run.recorder.trouble())
        full.clear()
        wait_for(lambda: not run.recorder.trouble())
    report = report_of(tmp_path)
    assert (report.findings, report.gaps, report.running_ms) == ([], [], run.state.now_ms)


def test_a_record_that_is_deleted_under_the_runtime_is_begun_again(tmp_path):
    with recorded(tmp_path) as run:
        run.wander(300)
        wait_for(lambda: not run.recorder._queue)
        (tmp_path / RECORD).unlink()
        wait_for((tmp_path / RECORD).exists)
        run.wander(300)
    report = report_of(tmp_path)
    assert "missing" in report.findings[0] and report.scans


def test_retention_by_age_keeps_that_age_and_a_whole_chain(tmp_path):
    with recorded(tmp_path, SITE.replace("2s", "3s")) as run:
        run.wander(500)
    with recorded(tmp_path, utc_ms=run.utc_ms, age_ms=60_000) as run:
        run.wander(4000)
        wait_for(lambda: not run.recorder._queue and span(tmp_path)[0] > run.utc_ms - 75_000)
    report = report_of(tmp_path)
    assert not report.findings and 60_000 <= report.running_ms <= 75_000
    assert len(sql(tmp_path, "SELECT digest FROM setups")) == 1
    first = json.loads(sql(tmp_path, "SELECT body FROM rows WHERE kind = 'pruned' ORDER BY id")[-1][0])[
        "first"
    ]
    sql(tmp_path, "DELETE FROM rows WHERE id = ?", first)
    assert report_of(tmp_path).findings == [f"row {first} is missing"]


def test_a_wrong_date_wipes_nothing(tmp_path):
    with recorded(tmp_path) as run:
        run.wander(500)
        run.utc_ms += 400 * 86_400_000
        run.wander(500)
        wait_for(lambda: not run.recorder._queue)
    assert span(tmp_path)[0] == START_MS


def test_retention_by_size_warns_when_it_keeps_under_48_hours(tmp_path):
    with recorded(tmp_path, size_bytes=100_000) as run:
        run.wander(20_000)
        wait_for(lambda: not run.recorder._queue and not run.recorder._store._prune_due)
        assert "less than 48 hours" in run.recorder.trouble()
    report = report_of(tmp_path)
    assert not report.findings and 100 < report.rows < 1000
