"""Points, signals and sections, each against its faults and commands."""

from itertools import product

from tests.junction.frame import (
    BERTHS,
    CONFLICTS,
    DETECTION,
    INNER,
    LAMP_MS,
    LIES,
    OTHER,
    POINTS,
    RELEASE_MS,
    ROUTES,
    SECTIONS,
    SIGNALS,
    STEADY_MS,
    THROW_MS,
)


def test_detection_needs_both_blades_and_the_lock(new):
    for points, lie in product(POINTS, LIES):
        laid = new().lay({points: lie})
        for contact in (f"{points}.{name}" for name in DETECTION):
            for tag, value in ((contact, not laid[contact]), (f"{contact}.valid", False)):
                frame = laid.copy().force(value, tag).settle()
                assert not frame[f"{points}.normal"] and not frame[f"{points}.reverse"]
                assert frame.alarms() == {f"{points}.failed"} and not frame[f"{points}.moving"]
            assert not frame.would_take(f"{points}.key_{OTHER[lie]}")


def test_points_move_only_with_power_and_a_sound_rack(new):
    for points, lie in product(POINTS, LIES):
        laid, key = new().lay({points: OTHER[lie]}), f"{points}.key_{lie}"
        for tag in ("on_power", "on_power.valid", "drive_normal.valid", "drive_reverse.valid"):
            assert not laid.copy().force(False, f"{points}.{tag}").would_take(key)
            frame = laid.copy()
            frame.jammed = True
            assert frame.give(key)[f"{points}.drive_{lie}"]
            assert not frame.force(False, f"{points}.{tag}").scan()[f"{points}.moving"]
            assert frame[f"{points}.manual"] == (tag == "on_power")
        assert not laid.copy().restart().would_take(key)


def test_a_key_holds_until_it_is_turned(new):
    for points, lie in product(POINTS, LIES):
        key, back = f"{points}.key_{lie}", f"{points}.key_{OTHER[lie]}"
        frame = new().give(back).give(key)
        assert frame[f"{points}.keyed_{lie}"] and not frame[f"{points}.keyed_{OTHER[lie]}"]
        assert not frame.give(f"{points}.key_centre")[f"{points}.keyed_{lie}"]
        assert not frame.copy().scan(key, back)[f"{points}.keyed_{lie}"]
        assert frame.occupy(points).would_take(key) and not frame.would_take(back)
        assert not frame.scan(key)[f"{points}.throw_{lie}"]


def test_a_slow_throw_alarms_and_a_jammed_one_is_cut_off(new):
    for points, lie in product(POINTS, LIES):
        frame, key = new().lay({points: OTHER[lie]}), f"{points}.key_{lie}"
        frame.jammed = True
        assert not frame.give(key).wait(3199).alarms()
        assert not frame.would_take(f"{points}.key_{OTHER[lie]}")
        assert frame.wait(1).alarms() == {f"{points}.slow"} and frame[f"{points}.drive_{lie}"]
        assert frame.wait(THROW_MS - 3200).alarms() == {f"{points}.slow", f"{points}.failed"}
        assert not frame[f"{points}.moving"]
        assert frame.copy().give(f"{points}.key_{OTHER[lie]}").alarms() <= {f"{points}.slow"}
        frame.jammed = False
        assert not frame.give(key).alarms()


def test_hand_working_is_followed_unless_a_route_holds_the_points(new):
    for route in ROUTES:
        for points, lie in route.lies.items():
            for held in (False, True):
                frame = new().lay(route.lies)
                frame = frame.set(route) if held else frame
                frame.force(False, f"{points}.on_power").settle().lies[points] = OTHER[lie]
                frame.settle().force(None, f"{points}.on_power").settle()
                assert frame[f"{points}.manual"] == held and frame[f"{points}.command_{lie}"] == held
                assert not frame[f"{points}.moving"] and not frame[route.output]


def test_power_does_not_return_to_points_that_were_left_half_wound(new):
    for points in POINTS:
        frame = new().force(False, f"{points}.on_power", f"{points}.lock_in").settle()
        assert not frame.force(None, f"{points}.on_power").settle().would_take(f"{points}.key_reverse")


def test_points_adopt_their_lie_at_a_start_and_at_no_other_time(new):
    for points, lie in product(POINTS, LIES):
        frame = new().lay({points: OTHER[lie]})
        frame.lies[points] = lie
        assert frame.settle().alarms() == {f"{points}.failed"} and not frame[f"{points}.moving"]
        assert frame.restart()[f"{points}.set_{lie}"] and not frame[f"{points}.command_{OTHER[lie]}"]
        assert not frame.force(False, f"{points}.lock_in").restart().alarms()
        assert not frame[f"{points}.command_normal"] and not frame[f"{points}.command_reverse"]


def test_each_wrong_lamp_alarms_until_it_is_reset(new):
    for route, cleared, lamp in product(ROUTES, (False, True), ("stop_lit", "proceed_lit")):
        frame, tag, s = new().set(route) if cleared else new(), f"{route.signal}.{lamp}", route.signal
        assert not frame.wait(LAMP_MS).alarms()
        unread = frame.copy().force(False, f"{tag}.valid").wait(LAMP_MS)
        assert not unread.alarms() and not unread[route.output] and not unread[f"{s}.sound"]
        frame.force(not frame[tag], tag).wait(LAMP_MS)
        assert frame.alarms() == {f"{s}.lamp_failed"} and not frame[route.output]
        assert frame[f"{s}.overrun"] == (lamp == "proceed_lit" and not cleared)
        assert frame.force(None, tag).settle().alarms() and not frame.give(f"{s}.reset").alarms()
    for route in ROUTES:
        assert not new().force(False, f"{route.output}.valid").would_take(f"{route}.request")
        inverse = new().force(True, f"{route.signal}.proceed_lit").force(False, f"{route.signal}.stop_lit")
        assert inverse.wait(LAMP_MS).alarms()
        inverse = new().set(route).force(False, f"{route.signal}.proceed_lit")
        assert inverse.force(True, f"{route.signal}.stop_lit").wait(LAMP_MS).alarms()


def test_a_signal_passed_at_stop_stops_its_rivals_and_holds_its_points_until_reset(new):
    for route in ROUTES:
        s, first = route.signal, route.sections[0]
        assert not new().occupy(first).alarms()
        frame = new().drive(route.berth, *route.sections).vacate(route.sections[-1]).wait(STEADY_MS)
        assert frame.alarms() == {f"{s}.passed"}
        own = [each for each in ROUTES if each.signal == s]
        barred = own + [other for one, other in CONFLICTS if one in own]
        assert not any(frame[f"{each}.open"] for each in barred)
        assert not frame.would_take(f"{next(p for p in route.sections if p in POINTS)}.key_reverse")
        assert frame.give(f"{s}.reset").settable() == [*ROUTES]


def test_a_routed_tram_is_not_taken_for_one_that_waits_at_another_signal(new):
    for route in ROUTES:
        waiting = [berth for berth in BERTHS if berth != route.berth]
        assert not new().occupy(*waiting).set(route).drive(route.berth, *route.sections).alarms()
        for other in (other for other in ROUTES if other.sections[0] in route.sections[1:]):
            behind = route.sections[route.sections.index(other.sections[0]) - 1]
            for frame in (new().set(route), new().occupy(behind)):
                assert frame.drive(other.berth, other.sections[0])[f"{other.signal}.passed"]


def test_a_tram_that_vanishes_keeps_its_section_until_a_reset_and_a_sweep(new):
    for section in (*BERTHS, *INNER):
        frame = new().occupy(section).vacate(section).wait(STEADY_MS)
        assert frame.alarms() == {f"{section}.lost"} and not frame[f"{section}.free"]
        assert not frame.restart().start()[f"{section}.free"]
        assert frame.give(f"{section}.reset").alarms() == {f"{section}.sweep"}
        assert (
            new().occupy(section).give(f"{section}.reset").vacate(section).wait(2000).alarms()
            == frame.alarms()
        )
    for section in SECTIONS:
        frame = new().restart(also=[f"{section}.lost"]).start()
        assert not frame[f"{section}.free"] and not frame.give(f"{section}.reset")[f"{section}.lost"]
        assert not new().occupy(section).restart()[f"{section}.lost"]
        assert not new().force(False, f"{section}.clear.valid").settle()[f"{section}.has_tram"]


def test_a_section_is_entered_for_one_scan(new):
    for section in SECTIONS:
        frame, entered = new(), f"{section}.entered"
        assert not frame[entered] and frame.force(False, f"{section}.clear").scan()[entered]
        assert not frame.scan()[entered]


def test_a_counter_reset_is_a_pulse_and_is_followed_by_a_sweep(new):
    for section in SECTIONS:
        reset, confirm = f"{section}.reset", f"{section}.confirm_clear"
        assert not new().force(False, f"{section}.clear.valid").would_take(reset)
        frame = new().give(reset).wait(1999)
        assert frame[f"{section}.reset_counter"] and not frame.would_take(confirm)
        assert not frame.wait(1)[f"{section}.reset_counter"] and not frame[f"{section}.free"]
        assert not frame.copy().occupy(section).would_take(confirm)
        assert frame.copy().give(confirm)[f"{section}.free"]
        path = next(path for r in ROUTES if section in (path := (r.berth, *r.sections)))
        assert frame.drive(*path).vacate(path[-1]).wait(STEADY_MS)[f"{section}.free"]


def test_only_a_neighbour_that_it_can_have_run_onto_takes_a_tram(new):
    for section, neighbours in INNER.items():
        for other in (other for other in SECTIONS if other != section):
            frame = new().occupy(section).occupy(other)
            assert frame[f"{section}.has_tram"] and not frame[f"{section}.left"]
            lost = frame.vacate(section).wait(STEADY_MS)[f"{section}.lost"]
            assert lost == (other in BERTHS or other not in neighbours)
    for route in ROUTES:
        berth, first = route.berth, route.sections[0]
        assert new().occupy(first).occupy(berth).vacate(berth).wait(STEADY_MS)[f"{berth}.lost"]
        frame = new().drive(berth, first).occupy(berth)
        assert frame.vacate(berth).wait(STEADY_MS)[f"{berth}.lost"]
        frame = new().occupy(berth).occupy(first).force(False, f"{first}.clear.valid")
        assert frame.vacate(berth).wait(STEADY_MS)[f"{berth}.lost"]
        frame = new().occupy(berth).drive(*route.sections[:2]).vacate(route.sections[1]).wait(RELEASE_MS)
        assert not frame[
            f"{berth}.into_{'P1_toe' if berth == 'CityOut' else 'X_a2' if first == 'X' else 'P2_reverse'}"
        ]
        assert not new().occupy(first)[
            f"{berth}.into_{'P1_toe' if berth == 'CityOut' else 'X_a2' if first == 'X' else 'P2_reverse'}"
        ]


def test_a_section_that_misses_a_routed_tram_alarms(new):
    for route in ROUTES:
        path = (route.berth, *route.sections)
        for index, section in enumerate(route.sections[:-1], 1):
            behind, ahead, missed = path[index - 1], path[index + 1], f"{section}.missed"
            routed = new().set(route).drive(*path[:index])
            frame = routed.copy().occupy(ahead)
            assert frame[missed] and not frame[f"{section}.free"]
            assert not frame.give(f"{section}.reset")[missed]
            assert not routed[missed] and not new().occupy(behind).occupy(ahead)[missed]
            assert not routed.copy().force(False, f"{behind}.clear.valid").occupy(ahead)[missed]
            assert not new().occupy(behind).restart().wait(STEADY_MS).occupy(ahead)[missed]
            passed = new().set(route).drive(*path[: index + 1]).occupy(ahead).vacate(section).wait(STEADY_MS)
            assert not passed.vacate(ahead).wait(STEADY_MS).occupy(behind).occupy(ahead)[missed]


def test_signals_are_not_at_stop_in_the_scan_in_which_they_clear(new):
    for route in ROUTES:
        assert not new().lay(route.lies).scan(f"{route}.request")[f"{route.signal}.at_stop"]
    assert all(new()[f"{signal}.at_stop"] for signal in SIGNALS)
