"""Point indicators (P7) and early warnings (P11)."""

import pytest

from interlocking.proof.site import prove_logic
from tests.principles.croydon import Bench, croydon
from tests.weaken import replaced


@pytest.fixture
def bench():
    return Bench(croydon())


def shown(bench):
    return [way for way in ("left", "right") if bench[f"indicator_{way}"]]


@pytest.mark.parametrize(
    ("legs", "normal", "reverse"),
    [
        ("normal: left, reverse: right", "left", "right"),
        ("normal: ahead, reverse: right", "left", "right"),
        ("normal: ahead, reverse: left", "right", "left"),
        ("normal: right, reverse: ahead", "right", "left"),
    ],
)
def test_the_indicator_leans_to_the_leg_that_is_open(legs, normal, reverse):
    bench = Bench(croydon("normal: left, reverse: right", legs))
    assert shown(bench) == [normal]
    bench.lie("reverse")
    assert shown(bench) == [reverse]


@pytest.mark.parametrize(
    "change", ["-lock_in", "-normal_open", "+reverse_closed", "-ECR06M.reverse_open.valid"]
)
def test_doubtful_detection_shows_stop_in_the_same_scan(bench, change):
    bench.switch(change)
    assert shown(bench) == []


def test_the_proof_notices_an_indicator_that_follows_the_command():
    result = prove_logic(replaced(croydon(), "ECR06M.indicator_left", "ECR06M.command_normal"), covers=False)
    assert [verdict.name for verdict in result.refuted] == ["P7 ECR06M indicator left"]


def test_each_throw_is_timed_afresh(bench):
    for lie, time_ms, slow in [("reverse", 3500, False), ("normal", 4100, True), ("reverse", 3500, False)]:
        bench.press(f"key_{lie}")
        bench.wait(time_ms)
        bench.lie(lie)
        assert bench["slow"] == slow and not bench["failed"]


@pytest.mark.parametrize("excuse", ["-ECR06T.clear", "-ECR06T.level_ok.valid"])
def test_a_level_is_not_judged_under_a_tram_or_in_an_outage(bench, excuse):
    bench.play(f"{excuse} -ECR06T.level_ok")
    assert not bench["ECR06T.maladjusted"]


def test_a_tram_that_pulls_a_high_level_down_does_not_end_the_alarm(bench):
    bench.play("-ECR06T.level_ok, +ECR06T.level_ok -ECR06T.clear")
    assert bench["ECR06T.maladjusted"]
    bench.play("+ECR06T.clear")
    assert not bench["ECR06T.maladjusted"]
