import csv

from tests.recorder.runs import SITE, recorded

NASTY = "=cmd()<script>\x1b[2J"


def test_each_format_is_in_local_time_and_keeps_text_as_text(tmp_path, cli):
    with recorded(tmp_path, SITE.replace("Barrier", '"<i>B"') + "timezone: Australia/Sydney\n") as run:
        run.scan(20)
        run.recorder.event("alarm", "-rack", NASTY)
        run.recorder.event("command", "P1.confirm_release", "Use it: taken, use 7", "@ann")
        run.scan(20)
    report = ("report", "--state", tmp_path, "--month", "2027-01")
    text = cli(*report).stdout
    assert "From 2027-01-01 00:00:00+11:00 to 2027-02-01 00:00:00+11:00" in text
    assert "2027-01-15 19:00:01+11:00  @ann" in text
    assert "\x1b" not in text
    for name in ("r.csv", "r.html"):
        assert cli(*report, "-o", tmp_path / name).returncode == 0
    rows = {row["table"]: row for row in csv.DictReader((tmp_path / "r.csv").read_text().splitlines())}
    assert (rows["alarm"]["name"], rows["alarm"]["text"][:5], rows["alarm"]["count"]) == (
        "'-rack",
        "'=cmd",
        "1",
    )
    assert (rows["release"]["who"], rows["release"]["use"], rows["recorded"]["total_s"]) == (
        "'@ann",
        "7",
        "2.001",
    )
    page = (tmp_path / "r.html").read_text()
    assert "&lt;script&gt;" in page
    assert not any(part in page for part in ("<script", "<i>", "href=", "src="))
    wrong = cli(*report[:-1], "2027-13")
    assert (wrong.returncode, "not a month" in wrong.stderr) == (2, True)
