from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from interlocking.ladder.explain import MAX_REASONS, explain, sentence
from interlocking.ladder.program import Meaning
from interlocking.ladder.scan import Scanner
from tests.ladder.programs import Run, program_of, programs, stimulus


def junction():
    rules = {
        "left": "(ask_left or left) and not cancel",
        "right": "(ask_right or right) and not cancel",
        "S1": "(left and not normal and ton(clear, 10s)) or (right and normal and ton(clear, 10s))",
    }
    meanings = {
        "S1": Meaning("S1 at proceed", "S1 at stop"),
        "right": Meaning("right route set", "right route not set"),
        "normal": Meaning("P1 detected normal", "P1 not detected normal"),
        "clear": Meaning("T1 clear", "T1 occupied"),
        "cancel": Meaning("cancelled", "not cancelled"),
    }
    requests = ("ask_left", "ask_right", "cancel")
    run = Run(program_of(rules, ("normal", "clear"), requests=requests, meanings=meanings))
    return run.scan(ask_right=1, normal=1, clear=1).scan(ask_right=0, elapsed_ms=3000)


def tree(run, tag):
    return explain(run.scanner, run.before, run.state, tag)


def why(run, tag):
    return sentence(tree(run, tag), {"normal": "rack2 silent since 06:23:28"}.get)


def flat(reason):
    return [reason, *(inner for cause in reason.causes for inner in flat(cause))]


def test_a_signal_is_explained_by_the_route_that_is_set():
    assert why(junction().scan(clear=0), "S1") == "S1 at stop: T1 occupied"


def test_a_field_fault_is_followed_to_its_device():
    run = junction().scan(**{"normal.valid": 0})
    assert why(run, "S1") == "S1 at stop: P1 not detected normal: rack2 silent since 06:23:28"
    assert why(junction().scan(normal=0, **{"clear.valid": 0}), "clear") == "T1 occupied: clear not valid"


def test_a_fault_comes_before_other_open_contacts():
    run = Run(program_of({"q": "a and b"})).scan(**{"b.valid": 0})
    assert why(run, "q") == "q off: b off: b not valid"
    assert [cause.tag for cause in tree(run, "q").causes] == ["b", "a"]


def test_a_running_timer_says_how_far_it_is():
    assert why(junction(), "S1") == "S1 at stop: the timer on T1 clear has run 3s of 10s"
    run = Run(program_of({"q": "tof(a, 2s)"})).scan(a=1).scan(a=0).scan(1550)
    assert why(run, "q") == "q on: the timer on a off has run 1.5s of 2s"


def test_a_latch_says_what_would_release_it():
    assert why(junction(), "right") == "right route set, held until cancelled"
    run = Run(program_of({"q": "a or (q and not (b and ton(c, 5s)))", "p": "rs(a, b)"}, "abc")).scan(a=1)
    assert why(run, "q") == "q on: a on"
    assert why(run.scan(a=0), "q") == "q on, held until b on and c on for 5s"
    assert why(run, "p") == "p on: a latch is held until b on"
    assert why(Run(program_of({"q": "a or q"})).scan(a=1).scan(a=0), "q").endswith("nothing releases it")


def test_counters_and_edges():
    run = Run(program_of({"q": "ctu(a, b, 3)", "p": "r_trig(a)"})).scan(a=1).scan()
    assert why(run, "q").startswith("q off: a counter stands at 1 and counts up to 3")
    assert why(run, "p").startswith("p off: no new change to a on")


def test_a_later_coil_is_seen_with_last_scans_value():
    run = Run(program_of({"early": "late", "late": "a"})).scan(a=1)
    assert run["late"]
    assert why(run, "early") == "early off: late off in the scan before"
    assert why(run.scan(), "early") == "early on: late on: a on"


def test_a_vast_branch_does_not_hide_a_fault_in_a_small_one():
    rules = {f"c{n}": " or ".join(["a"] * 20) for n in range(300)}
    rules |= {"vast": " or ".join(rules), "inner": "b", "small": "inner", "q": "vast and small"}
    assert why(Run(program_of(rules)).scan(**{"b.valid": 0}), "q").endswith("b not valid")


def test_the_answer_is_bounded_however_tangled_the_program():
    rules = {f"c{n}": " or ".join(f"c{(n * 7 + k) % 1500}" for k in range(1, 9)) for n in range(1500)}
    run = Run(program_of(rules)).scan()
    assert 10 < len(flat(tree(run, "c0"))) <= MAX_REASONS
    assert len(why(run, "c0")) < 100
    deepest = {f"c{n}": "tof(" * 40 + f"c{(n + 1) % 9}" + ", 1s)" * 40 for n in range(9)}
    assert why(Run(program_of(deepest)).scan(), "c0").startswith("c0 off: c1 off")


@settings(max_examples=60)
@given(programs(), st.integers(0, 999))
def test_every_reason_states_a_value_that_the_scan_had(program, seed):
    scanner = Scanner(program)
    before = scanner.start()
    for image, elapsed_ms in stimulus(program, Random(seed), scans=12):
        after = scanner.scan(before, image, elapsed_ms)
        for rung in program.rungs:
            reason = explain(scanner, before, after, rung.coil)
            assert sentence(reason).startswith(program.says(rung.coil, reason.value))
            for one in (one for one in flat(reason) if one.tag):
                state = before if one.text.endswith("in the scan before") else after
                assert one.value == state.values[scanner.index[one.tag]]
                assert "not solved" not in one.text
        before = after
