import csv
import json
import random
from datetime import UTC, datetime

import pytest

from interlocking.files.errors import InputError
from interlocking.recorder.playback import playback, why_at
from interlocking.recorder.query import Filter, entries
from interlocking.recorder.reader import apply, open_record
from interlocking.recorder.rows import RECORD, bits
from interlocking.recorder.wording import parse_time_ms, to_utc_ms, utc_text
from tests.recorder.runs import SITE, START_MS, recorded, report_of


def found(state, **wanted):
    with open_record(state) as record:
        return list(entries(record, Filter(**wanted)))


def changes_of(run, tag):
    slot = run.scanner.index[tag]
    values = [False, *(values[slot] for _, values in run.history)]
    return [
        (utc_ms, now)
        for (utc_ms, _), was, now in zip(run.history, values, values[1:], strict=False)
        if was != now
    ]


def test_filters_give_what_happened_though_slots_moved_between_runs(tmp_path):
    with recorded(tmp_path) as first:
        first.wander(2000)
    with recorded(
        tmp_path, SITE.replace("[clear, button]", "[a, b, button, clear]"), first.utc_ms + 5
    ) as second:
        second.wander(2000)
    for tag in ("clear", "motor", "steady", "button.valid"):
        expected = changes_of(first, tag) + changes_of(second, tag)
        assert [(e.utc_ms, e.value) for e in found(tmp_path, tags=(tag,))] == expected
    everything = found(tmp_path)
    assert {e.kind for e in everything} == {"input", "validity", "request", "output", "stop"}
    since_ms, until_ms = everything[100].utc_ms, everything[-100].utc_ms
    assert found(tmp_path, since_ms=since_ms, until_ms=until_ms, kinds=("output",)) == [
        e for e in everything if since_ms <= e.utc_ms <= until_ms and e.kind == "output"
    ]
    assert found(tmp_path, tags=("*.valid",)) == [e for e in everything if e.kind == "validity"]
    assert found(tmp_path, until_ms=START_MS - 1) == []
    with pytest.raises(InputError, match="did you mean 'motor'"):
        found(tmp_path, tags=("moter",))


def test_playback_gives_every_state_in_pages_and_over_a_stop(tmp_path):
    with recorded(tmp_path) as run:
        run.wander(1500)
    with recorded(tmp_path, SITE.replace("Barrier", "Later"), run.utc_ms + 9000) as later:
        later.scan(3)
    truth, at_ms = dict(run.history), run.history[333][0]
    while (page := playback(tmp_path, at_ms, 7)).setup.name == "Barrier":
        values = [bit == "1" for bit in page.values]
        assert page.values == bits(truth[at_ms])
        for scan in page.scans:
            apply(scan.change, values)
            assert tuple(values) == truth[scan.utc_ms]
        at_ms = page.next_utc_ms
    assert (at_ms, page.next_utc_ms) == (run.utc_ms + 9000, None)
    for uncovered_ms in (START_MS - 1, run.utc_ms + 1, later.utc_ms + 1):
        with pytest.raises(InputError, match="nothing is recorded"):
            playback(tmp_path, uncovered_ms)


def test_why_at_knows_running_timers_and_the_device_of_that_time(tmp_path):
    with recorded(tmp_path) as run:
        run.scan(60, clear=True, button=True)
        run.scan(1, **{"clear.valid": False})
        run.recorder.event("device", "rack", "rack down since 08:00:03")
        run.scan(20)
        run.recorder.event("device", "rack", "rack answering")
        run.scan(20)
    assert "has run 1.5s of 2s" in why_at(tmp_path, "motor", START_MS + 1550)["sentence"]
    assert [why_at(tmp_path, "motor", START_MS + ms)["value"] for ms in (2049, 2050)] == [False, True]
    assert why_at(tmp_path, "motor", START_MS + 3500)["sentence"].endswith("rack down since 08:00:03")
    assert "rack" not in why_at(tmp_path, "motor", START_MS + 4500)["sentence"]


def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path):
    with recorded(tmp_path) as run:
        run.wander(600)
    good, chance, noticed = (tmp_path / RECORD).read_bytes(), random.Random(1), 0
    readers = (found, lambda s: playback(s, run.utc_ms - 500), lambda s: why_at(s, "lamp", run.utc_ms))
    for _ in range(100):
        damaged = bytearray(good)
        for _ in range(5):
            damaged[chance.randrange(100, len(good))] = chance.randrange(256)
        (tmp_path / RECORD).write_bytes(damaged)
        noticed += bool(report_of(tmp_path).findings)
        for read in readers:
            try:
                read(tmp_path)
            except InputError as error:
                assert RECORD in str(error)
    assert noticed > 50


def test_times_as_people_type_them():
    now_ms = to_utc_ms(datetime.now(UTC))
    for text in ("2027-01-15T08:00:00Z", "2027-01-15 08:00", "2027-01-15T19:00:00.000+11:00"):
        assert parse_time_ms(text) == START_MS
    for utc_ms in range(0, 2 * START_MS, 7_777_777_777):
        assert parse_time_ms(utc_text(utc_ms)) == utc_ms
    assert parse_time_ms("10min") == pytest.approx(now_ms - 600_000, abs=60_000)
    assert parse_time_ms("6:23:28") % 86_400_000 == 23_008_000 == parse_time_ms("17:23:28+11:00") % 86_400_000
    assert now_ms - 86_400_000 < parse_time_ms("23:59:59") <= now_ms + 60_000
    for text in ("", ":", "yesterday", "1/2/2027", "25:00"):
        with pytest.raises(ValueError, match="is not a time"):
            parse_time_ms(text)


def test_each_line_of_the_log_names_its_equipment(tmp_path, cli):
    with recorded(tmp_path) as run:
        run.scan(1)
        run.recorder.event("command", "P1.key_normal", "Key normal: taken", "ann")
        run.recorder.event("alarm", "P1.failed", "P1 failed")
        run.recorder.event("alarm", "P1.heater", "No heat, as at P10")
    lines = cli("log", "--state", tmp_path, "--kind", "command", "--kind", "alarm").stdout.splitlines()
    assert [line.split(maxsplit=2)[2] for line in lines] == [
        "P1.key_normal: Key normal: taken [ann]",
        "P1 failed",
        "P1.heater: No heat, as at P10",
    ]


def test_the_log_commands_formats_keep_text_as_text(tmp_path, cli):
    with recorded(tmp_path) as run:
        run.scan(1, test=True)
        run.recorder.event("note", "", "=cmd()\n\x1b[2J[red]", "@ann")
    log = ("log", "--state", tmp_path, "--kind", "note", "--kind", "request", "--since", "2027-01-15")
    assert cli(*log).stdout.splitlines() == [
        "2027-01-15T08:00:00.050Z  request   test on [gate road]",
        r"2027-01-15T08:00:00.050Z  note      =cmd()\n\x1b[2J[red] [@ann]",
    ]
    request, note = csv.DictReader(cli(*log, "--format", "csv").stdout.splitlines())
    assert (request["value"], request["scan_ms"], note["who"], note["text"][:5]) == (
        "1",
        "50",
        "'@ann",
        "'=cmd",
    )
    request, note = json.loads(cli(*log, "--format", "json").stdout)
    assert (request["value"], note["text"]) == (True, "=cmd()\n\x1b[2J[red]")
    assert cli("why", "lamp", "--state", tmp_path, "--at", request["utc"]).stdout.startswith(
        "lamp on: test on"
    )
