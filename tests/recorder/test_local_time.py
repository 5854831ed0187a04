import csv
import json
from datetime import datetime

import pytest

from interlocking.files.zones import zone
from interlocking.recorder.wording import local, parse_time_ms, time_text, utc_text
from tests.recorder.runs import SITE, START_MS, recorded

SYDNEY = zone("Australia/Sydney")


@pytest.mark.parametrize("name", ["Australia/Lord_Howe", "America/St_Johns", "Europe/Dublin"])
def test_a_shown_time_can_be_typed_back_all_through_a_year(name):
    for utc_ms in range(START_MS, START_MS + 366 * 86_400_000, 1_799_999):
        text = time_text(utc_ms, zone(name))
        assert text == local(utc_ms, zone(name)).isoformat(timespec="milliseconds")
        assert parse_time_ms(text, SYDNEY) == utc_ms


def test_daylight_saving_is_never_guessed():
    with pytest.raises(ValueError, match=r"twice .* 2027-04-04T02:30:00\+11:00 for the first, or .*\+10:00"):
        parse_time_ms("2027-04-04 02:30", SYDNEY)
    with pytest.raises(ValueError, match="there is no 2027-10-03 02:30:00 in Australia/Sydney"):
        parse_time_ms("2027-10-03 02:30", SYDNEY)
    morning = datetime.fromisoformat("2027-04-04T06:00+10:00")
    with pytest.raises(ValueError, match="comes twice"):
        parse_time_ms("2:30", SYDNEY, morning)
    assert utc_text(parse_time_ms("22:00", SYDNEY, morning)) == "2027-04-03T11:00:00.000Z"
    assert utc_text(parse_time_ms("05:00", SYDNEY, morning)) == "2027-04-03T19:00:00.000Z"
    # Havana skips midnight itself.
    assert utc_text(parse_time_ms("2025-03-09", zone("America/Havana"))) == "2025-03-09T05:00:00.000Z"


def test_log_and_why_use_the_zone_of_the_site_that_ran_last(tmp_path, cli):
    with recorded(tmp_path, utc_ms=START_MS - 9000) as run:
        run.scan(1)
    with recorded(tmp_path, SITE + "timezone: Australia/Sydney\n") as run:
        run.scan(40, test=True)
    log = ("log", "--state", tmp_path, "--kind", "request")
    assert cli(*log, "--since", "2027-01-15 19:00").stdout.startswith(
        "2027-01-15T19:00:00.050+11:00  request"
    )
    assert cli(*log, "--until", "2027-01-15 18:59").stdout == ""
    assert cli(*log, "--until", "2027-01-15 08:01", "--timezone", "UTC").stdout.startswith(
        "2027-01-15T08:00:00.050Z  request"
    )
    for (row,) in (
        json.loads(cli(*log, "--format", "json").stdout),
        csv.DictReader(cli(*log, "--format", "csv").stdout.splitlines()),
    ):
        assert (row["utc"], row["local"]) == ("2027-01-15T08:00:00.050Z", "2027-01-15T19:00:00.050+11:00")
    why = ("why", "lamp", "--state", tmp_path, "--at")
    assert cli(*why, "2027-01-15 19:00:01").stdout.startswith("lamp on")
    assert cli(*why, "2027-01-15 09:00:01", "--timezone", "Europe/Paris").stdout.startswith("lamp on")
    assert "runs from 2027-01-15T18:59:51.000+11:00" in cli(*why, "2027-01-15 08:00:01").stderr
    assert "'Europe/Paris'" in cli(*log, "--timezone", "Europe/Pari").stderr
