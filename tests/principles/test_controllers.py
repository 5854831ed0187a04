"""Local point controllers (P4, R7), input by input, and in layouts other than the shipped one."""

import pytest

from interlocking.emulator.random_run import run_random
from interlocking.files.errors import InputError
from interlocking.proof.site import prove_logic
from tests.principles.croydon import Bench, croydon
from tests.weaken import refutes, replaced, without

PASSAGE = "-StopLine.clear, +StopLine.clear -ECR06T.clear, -Mass.clear, +ECR06T.clear, +Mass.clear"
NO_STOP_LINE = ("    wait: StopLine\n", "")


@pytest.fixture(scope="module")
def logic():
    return croydon()


@pytest.fixture
def bench(logic):
    return Bench(logic)


def test_a_call_locks_until_the_last_step_of_the_passage(bench):
    bench.call("P3")
    assert bench["call_received"]
    for step in PASSAGE.split(","):
        assert not bench["movable"]
        bench.play(step)
    assert bench["movable"] and not bench["call_received"]


@pytest.mark.parametrize(
    ("steps", "blamed"),
    [
        ("-Mass.clear, +Mass.clear", ["ECR06T"]),
        ("-ECR06T.clear, +ECR06T.clear", ["Mass"]),
        ("-ECR06T.clear, -Mass.clear, +Mass.clear, +ECR06T.clear", []),  # it rolled back, or Mass lost it
        ("-ECR06T.clear.valid, -Mass.clear, +Mass.clear, +ECR06T.clear.valid", []),
        ("-Mass.clear.valid, -ECR06T.clear, +ECR06T.clear, +Mass.clear.valid", []),
    ],
)
def test_a_passage_out_of_order_locks_until_a_reset(bench, steps, blamed):
    def missed():
        return [name for name in ("COR07", "StopLine", "ECR06T", "Mass") if bench[f"missed_by_{name}"]]

    bench.call("P3")
    bench.play(f"-StopLine.clear, +StopLine.clear, {steps}")
    assert missed() == blamed
    bench.call("P2")
    bench.play(PASSAGE)
    bench.play(PASSAGE)
    assert bench["out_of_sequence"] and not bench["movable"] and not bench["drive_reverse"]
    bench.press("reset_controller")
    bench.wait()
    assert bench["movable"] and not missed()


def test_a_third_tram_is_more_than_it_counts(bench):
    for _ in range(3):
        assert not bench["out_of_sequence"]
        bench.call("P3")
    assert bench["out_of_sequence"]


def test_an_outage_of_the_loop_does_not_make_one_tram_two(bench):
    bench.play("-COR07.clear, -COR07.clear.valid, +COR07.clear.valid, +COR07.clear")
    assert bench["engaged"] and not bench["followed"]


@pytest.mark.parametrize("name", ["COR07", "StopLine", "ECR06T", "Mass"])
def test_an_unreadable_detector_locks_and_refuses_a_reset(bench, name):
    bench.switch(f"-{name}.clear.valid +key_reverse +reset_controller")
    assert not bench["drive_reverse"] and not bench["restarting"]


@pytest.mark.parametrize("name", ["COR07", "ECR06T", "Mass"])
def test_no_reset_under_a_tram(bench, name):
    bench.switch(f"-{name}.clear +reset_controller")
    assert not bench["restarting"]


@pytest.mark.parametrize("loop", ["COR07", "StopLine"])
def test_two_codes_at_once_call_nothing(bench, loop):
    bench.switch(f"-{loop}.clear +{loop}.call_P2 +{loop}.call_P3")
    bench.wait(5000)
    assert not bench["call_received"] and not bench["drive_reverse"]


@pytest.mark.parametrize("code", ["P2", "P3"])
def test_a_tram_without_a_code_does_not_inherit_one(bench, code):
    bench.call(code)
    bench.play("-COR07.clear")
    assert not bench["call_received"]


@pytest.mark.parametrize(("lie", "code"), [("normal", "P2"), ("reverse", "P3")])
def test_a_key_overrules_a_call(bench, lie, code):
    bench.press(f"key_{lie}")
    bench.lie(lie)
    bench.call(code)
    assert bench[f"command_{lie}"] and not bench["moving"]


def test_a_tram_is_not_diverted_to_a_platform_that_is_taken_too(bench):
    bench.press("mode.select_B")
    for lie in ("normal", "reverse"):
        bench.call("P3")
        bench.lie(lie)
        assert bench[f"set_{lie}"]
        bench.play(PASSAGE)
    bench.call("P3")
    assert bench["drive_normal"]
    bench.play("-ECR09.clear, -ECR09.clear.valid")
    assert bench["taken_reverse"]


LAYOUTS = {
    "shipped": (),
    "no stop line": NO_STOP_LINE,
    "approach drawn backwards": (
        *("Road.b, Approach.a", "Road.b, Approach.b", "[Approach.b, ECR06T.a]", "[Approach.a, ECR06T.a]"),
        *("at: 10m", "at: 18.9m", "at: 27m", "at: 0.9m"),
    ),
    "two axle counters": (
        *(
            "{detection: track_circuit, level: true}",
            "{detection: axle_counter}\n  ECR06M: {detection: axle_counter}",
        ),
        *("[ECR06T, Mass]", "[ECR06T, ECR06M]"),
    ),
    "no platform choice": ("    platforms: {normal: ECR10, reverse: ECR09}\n    divert: {B: [P3]}\n", ""),
}


@pytest.mark.parametrize("changes", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_are_proved_and_carry_traffic(changes):
    logic = croydon(*changes)
    assert prove_logic(logic).result == "proved"
    report = run_random(logic, 1, 20 * 60_000, faults=True)
    assert (report.accidents, report.stranded) == ([], []), report.lines
    assert report.through >= 5


@pytest.mark.parametrize(
    ("coil", "tag", "broken"),
    [
        ("serving", "followed", "locked until Mass"),
        ("holding", "out_of_sequence", "out of sequence"),
    ],
)
def test_the_proof_notices_a_weakened_rung(logic, coil, tag, broken):
    assert refutes(without(logic, f"ECR06M.{coil}", f"ECR06M.{tag}"), f"P4 ECR06M {broken}")


def test_locking_on_detection_alone_is_refuted(logic):
    weakened = replaced(
        logic, "ECR06M.holding", "ECR06M.out_of_sequence or not (ECR06T.free and Mass.steady)"
    )
    assert refutes(weakened, "P4 ECR06M single failure")


def test_one_passage_detector_is_refuted():
    result = prove_logic(croydon("[ECR06T, Mass]", "[ECR06T]"), covers=False)
    assert "P4 ECR06M single failure" in [verdict.name for verdict in result.refuted]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("call: COR07", "call: COR7", "COR07"),
        ("call: COR07", "call: Mass", "loop 'Mass'"),
        ("call: COR07", "call: ECR10", "ECR10 is not on ECR06M, nor on unbranched track"),
        ("wait: StopLine", "wait: COR07", "named twice"),
        ("[ECR06T, Mass]", "[Mass, ECR06T]", "must come to Mass before ECR06T"),
        ("worked: local, ", "", "needs `worked: local`"),
        ("length: 30m", "length: 2m", "2 m apart: a tram of 2 m would be lost"),
        ("at: 27m", "at: 29m", "reaches 32 m along Approach, which is 30.9 m long"),
        ("{B: [P3]}", "{C: [P3]}", "mode 'C'"),
        (", reverse: ECR09", "", "a platform for each lie"),
        ("detection: track_circuit, ", "", "no receiver level"),
    ],
)
def test_refusals(old, new, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        croydon(old, new)
    assert all(problem.place.line for problem in refusal.value.problems)
