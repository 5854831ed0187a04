import shutil
from pathlib import Path

import pytest

from interlocking.files.errors import InputError
from interlocking.ladder.scan import Scanner
from interlocking.recorder.compare import differences
from interlocking.recorder.reader import open_record
from interlocking.recorder.rows import RECORD, SEAL
from tests.recorder.runs import SITE, START_MS, logic_of, recorded, report_of, sql

FORMAT_1 = Path(__file__).parent / "format1"


@pytest.fixture
def state(tmp_path):
    with recorded(tmp_path) as run:
        run.wander(2000)
    return tmp_path


def differences_from(state, text):
    with open_record(state) as record:
        return list(differences(record, Scanner(logic_of(text).program)))


def test_runs_of_changing_logic_replay_and_only_changes_are_stored(state):
    with recorded(state, SITE.replace("2s", "3s"), START_MS + 10**6) as run:
        run.wander(2000)
    report = report_of(state)
    assert not report.findings and 200 < report.scans < 1000
    assert report.running_ms == pytest.approx(4000 * 52.5, rel=0.01)


def test_a_record_in_format_1_replays():
    report = report_of(FORMAT_1)
    assert not report.findings and report.scans > 20


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE rows SET utc_ms = utc_ms + 1 WHERE id = 30", "row 30 is altered"),
        ("UPDATE rows SET scan_ms = 'x' WHERE id = 30", "row 30 is altered"),
        ("UPDATE rows SET who = 'ann' WHERE id = 30", "row 30 is altered"),
        ("UPDATE rows SET body = body || '+7 ' WHERE id = 30", "row 30 is altered"),
        ("UPDATE rows SET body = x'ff' WHERE id = 30", "row 30 is altered"),
        ("UPDATE rows SET hash = 7 WHERE id = (SELECT max(id) FROM rows)", "is altered"),
        ("DELETE FROM rows WHERE id = 30", "row 30 is missing"),
        ("DELETE FROM rows WHERE id < 22", "rows 1 to 21 are missing"),
        ("DELETE FROM rows WHERE id > 30", "the end is cut off: rows 31 to"),
        ("DELETE FROM rows", "the end is cut off: rows 1 to"),
        ("DELETE FROM setups", "program are altered or missing"),
        ("DELETE FROM by_slot WHERE slot = 0", "the index of rows"),
        ("DROP TABLE rows", "cannot be read"),
    ],
)
def test_tampering_is_reported(state, statement, finding):
    sql(state, statement)
    assert finding in report_of(state).findings[0]


@pytest.mark.parametrize("lost", ["end", "seal", "file", "header", "half"])
def test_a_restart_records_on_and_does_not_hide_a_loss(state, lost):
    if lost == "end":
        sql(state, "DELETE FROM rows WHERE id > 30")
    elif lost in ("seal", "file"):
        (state / (SEAL if lost == "seal" else RECORD)).unlink()
    else:
        whole = (state / RECORD).read_bytes()
        (state / RECORD).write_bytes(b"x" * 20 + whole[20:] if lost == "header" else whole[: len(whole) // 2])
    with recorded(state, utc_ms=START_MS + 10**6) as run:
        run.wander(500)
    report = report_of(state)
    assert len(report.findings) == 1 and report.running_ms >= 500 * 45
    assert len(list(state.glob("damaged-*.sqlite"))) == (lost in ("header", "half"))


def test_values_that_the_logic_does_not_give_are_reported_though_the_chain_is_whole(tmp_path):
    with recorded(tmp_path) as run:
        run.scan(5, button=True)
        run.scanner = Scanner(logic_of(SITE.replace("steady and button", "steady or button")).program)
        run.scan(5)
    assert "motor was recorded on" in report_of(tmp_path).findings[0]


def test_a_newer_format_is_refused(state):
    sql(state, "PRAGMA user_version = 2")
    with pytest.raises(InputError, match="format 2 is newer"):
        report_of(state)


def test_the_same_logic_never_differs_even_from_a_pruned_beginning(tmp_path):
    with recorded(tmp_path) as run:
        run.wander(5000)
    reordered = SITE.replace("[clear, button]", "[button, clear]").replace(
        "rules:", "rules:\n  x: tp(clear, 1s)"
    )
    for (first,) in sql(tmp_path, "SELECT id FROM rows WHERE kind = 'checkpoint'"):
        sql(tmp_path, "DELETE FROM rows WHERE id < ?", first)
        assert differences_from(tmp_path, reordered) == []


@pytest.mark.parametrize(("time", "at_ms", "recorded_on"), [("3s", 2050, True), ("520ms", 600, False)])
def test_another_timer_differs_from_the_scan_in_which_it_would_have(tmp_path, time, at_ms, recorded_on):
    with recorded(tmp_path) as run:
        run.scan(100, clear=True, button=True)
    found = differences_from(tmp_path, SITE.replace("2s", time))
    assert found == [(START_MS + at_ms, output, recorded_on) for output in ("lamp", "motor")]


def test_the_command(state, cli, tmp_path_factory):
    other = tmp_path_factory.mktemp("other") / "site.yaml"
    other.write_text(SITE.replace("2s", "1s"))
    result = cli("replay", "--state", state, other)
    assert result.returncode == 1 and "motor was off, and would have been on" in result.stdout
    copy = shutil.copytree(state, other.parent / "a copy?#")
    (copy / RECORD).write_bytes((state / RECORD).read_bytes()[:-4096])
    result = cli("replay", "--state", copy)
    assert result.returncode == 1 and "NOT sound" in result.stdout
