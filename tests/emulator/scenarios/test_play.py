import pytest

from interlocking.files.errors import InputError
from tests.emulator.sites import JUNCTION, logic_of, passes, play, with_rung

CALL = "- tram: {name: T, enters: A.a, code: C}\n"


def test_a_tram_calls_its_route_and_runs_through(tmp_path):
    passes(
        tmp_path,
        """
        - always: not S1.ahead
        - tram: {name: T, enters: A.a, code: C}
        - {expect: S1.shows_proceed and P1.lies_reverse, within: 20s}
        - {expect: T.passed_S1 and T.on_X, within: 30s}
        - {expect: T.through and T.reached_C and not T.reached_B, within: 1min}
        """,
    )


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("- expect: S1.proceed", ":4: at 0:00.00, expected S1.proceed, but S1.proceed is false"),
        (CALL + "- {expect: T.through, within: 5s}", ":5: at 0:05.00, expected T.through within 5s"),
        (CALL + "- {expect: not S1.proceed, throughout: 1min}", "expected not S1.proceed throughout 1min"),
        ("- always: P1.lies_normal\n" + CALL + "- wait: 1min", ":4: at 0:0"),
        ("- command: {S1-B.request: refused}", "expected S1-B.request to be refused, but it was taken"),
        ("- command: [S1-C.request, S2-F.request]\n- expect: site.started", "S2-F.request to be taken"),
        (
            "- command: B.block\n- command: S1-B.request\n- expect: site.started",
            "it was refused: B is blocked.",
        ),
        ("- command: B.block\n- expect: S1-B.available", "is false\n  B is blocked."),
        ("- {accident: collision, within: 10s}", "expected a collision, but there was none"),
        ("- wait: 10s\n- {at: 5s, expect: site.started}", "too late for 5s"),
        (CALL + "- drive: {tram: T, do: reverse}\n- expect: T.moving", "cannot reverse, as it is moving"),
        (CALL + "- {at: 3min, drive: {tram: T, do: go}}\n- expect: T.through", "T has already left"),
    ],
)
def test_what_is_not_so_fails(tmp_path, steps, cause):
    outcome = play(tmp_path, steps)
    assert not outcome.passed
    assert cause in outcome.lines[0]


def test_a_failure_has_the_timeline(tmp_path):
    timeline = "\n".join(play(tmp_path, CALL + "- {expect: T.reached_B, within: 1min}").lines[1:])
    order = ["T enters at A.a", "+S1.call_C", "P1 lies reverse", "+S1.right", "T passes S1 at proceed"]
    assert sorted(order, key=timeline.index) == order


RUN_THROUGH = "- tram: {name: T, enters: E.a, passes: S3}\n"


def test_an_accident_fails_unless_it_is_expected(tmp_path):
    outcome = play(tmp_path, RUN_THROUGH + "- wait: 1min\n- expect: site.started")
    assert "derailment: bogie 1 of T ran through P2" in outcome.lines[0]
    passes(tmp_path, RUN_THROUGH + "- wait: 1min\n- {accident: derailment, saying: ran through}")
    assert not play(tmp_path, RUN_THROUGH + "- {accident: collision, within: 1min}").passed
    assert not play(tmp_path, RUN_THROUGH + "- {accident: derailment, within: 1min, saying: P1}").passed


def test_a_weakened_rung_fails_the_scenario(tmp_path):
    steps = "- command: S1-B.request\n- command: {P1.key_reverse: refused}"
    passes(tmp_path, steps)
    assert not play(tmp_path, steps, logic=with_rung(logic_of(JUNCTION), "P1.held", "false")).passed


def test_a_restart_keeps_only_what_is_retained(tmp_path):
    passes(
        tmp_path,
        """
        - command: [B.block, S3-F.request]
        - {expect: S3.shows_proceed, within: 5s}
        - restart: {down: 2s}
        - expect: B.blocked and not C.blocked and not site.started and not S3-F.set and S3.shows_stop
        - {expect: not site.started, throughout: 9s}
        - {expect: site.started, within: 2s}
        - restart: {store: unreadable}
        - expect: B.blocked and C.blocked
        """,
    )


def test_an_outage_is_seen_as_the_field_layer_would_show_it(tmp_path):
    passes(
        tmp_path,
        """
        - command: S1-B.request
        - {expect: S1.shows_proceed and not S1.ahead.off, within: 1s}
        - outage: S1
        - {expect: S1.ahead.valid and S1.proceed_lit, throughout: 200ms}
        - {expect: not S1.ahead.valid and not S1.stop_lit.valid and not S1.ahead, within: 100ms}
        - expect: S1.shows_proceed and not S1.ahead.off and A.clear.valid
        - {expect: S1.shows_stop and not S1.ahead.off, within: 450ms}
        - {expect: S1.ahead.off, within: 300ms}
        - restore: S1
        - {expect: S1.stop_lit and S1.ahead.valid, within: 100ms}
        """,
    )


def test_inputs_can_be_held_and_freed(tmp_path):
    passes(
        tmp_path,
        """
        - set: {A.clear: off, B.clear: invalid}
        - {expect: A.occupied and not B.clear.valid and not B.occupied, within: 50ms}
        - set: {A.clear: free, B.clear: free}
        - {expect: A.clear and B.clear, within: 50ms}
        """,
    )


def test_a_site_with_rules_alone(tmp_path):
    site = "format: 1\nname: B\ncycle: 20ms\ninputs: [a]\noutputs: [y]\nrules: {y: 'ton(a, 500ms)'}"
    steps = "- set: {a: on}\n- {expect: not y, throughout: 500ms}\n- {expect: y, within: 20ms}"
    passes(tmp_path, steps, site=site)


def test_the_beginning_can_be_set(tmp_path):
    passes(
        tmp_path,
        """
        - {at: 1s, expect: P1.reverse and T.at_S1 and not site.started}
        - {expect: P1.drive_normal, within: 11s}
        - {expect: not P1.lies_normal, throughout: 4600ms}
        - {expect: T.through, within: 1min}
        """,
        top="begins: power_on\nlies: {P1: reverse}\nthrows: {P1: 5s}\n"
        "trams: [{name: T, waits_at: S1, code: B}]",
    )


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("expect: S1.procede", "unknown tag or fact 'S1.procede'; did you mean 'S1.proceed'?"),
        ("expect: ton(S1.proceed, 1s)", "no timers"),
        ("expect: 'true'", "names no tag or fact"),
        ("command: S1.cancle", "did you mean 'S1.cancel'?"),
        ("fault: {P1: jamed}", "did you mean 'jammed'?"),
        ("fault: {P11: jammed}", "did you mean 'P1'?"),
        ("do: {S1: manual}", "S1 has none"),
        ("mend: Q", "unknown equipment 'Q'"),
        ("outage: sites", "did you mean 'site'?"),
        ("set: {S1.ahead: on}", "unknown input 'S1.ahead'"),
        ("drive: {tram: U, do: go}", "unknown tram 'U'"),
        ("tram: {name: U, enters: A.b}", "A.b is not a boundary"),
        ("tram: {name: U, enters: A.a, code: c}", "did you mean 'C'?"),
        ("tram: {name: U, waits_at: S4}", "unknown signal 'S4'"),
        ("tram: {name: U, enters: A.a, stops: [{piece: B, at: 121m}]}", "B is only 120m long"),
        ("tram: {name: U, stands: {piece: B, towards: toe}}", "unknown end 'toe'"),
        ("tram: {name: U}", "exactly one of `enters`"),
        ("{wait: 1s, expect: A.clear}", "exactly one of tram"),
        ("{wait: 1s, within: 1s}", "`within` goes with expect or accident"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, step, cause):
    with pytest.raises(InputError) as refusal:
        play(tmp_path, f"- expect: site.started\n- {step}")
    assert "story.yaml:5: " in str(refusal.value)
    assert cause in str(refusal.value)


def test_a_scenario_that_expects_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="expects nothing"):
        play(tmp_path, CALL + "- command: {S1.cancel: either}\n- wait: 1min")
