"""Unsignalled movements and sealed releases, over each section and each set of points."""

from itertools import product

from tests.junction.frame import INNER, LIES, OTHER, POINTS, RELEASE_MS, ROUTES, SECTIONS, STEADY_MS

AUTHORISE = "movement.authorise"
LATCHES = [
    (s, *pair)
    for s in SECTIONS
    for pair in (("protect", "protected"), ("excuse", "excused"), ("await_tram", "awaited"))
]
LATCHES += [(points, f"secure_{lie}", f"secured_{lie}") for points in POINTS for lie in LIES]


def protected(frame, *sections):
    return frame.give(*(f"{section}.{verb}" for section in sections for verb in ("protect", "excuse")))


def test_protection_goes_on_before_authority_and_comes_off_together(new):
    assert not new().would_take(AUTHORISE)
    for subject, verb, coil in LATCHES:
        frame = new().give(f"{subject}.{verb}")
        assert frame.restart().start()[f"{subject}.{coil}"]
        assert frame["movement.protected"] == (verb not in ("excuse", "await_tram"))
        assert not frame.give("movement.abandon")[f"{subject}.{coil}"]
        elsewhere = "CityIn" if subject != "CityIn" else "CityOut"
        frame.give(f"{elsewhere}.protect", AUTHORISE)
        assert not frame.would_take(f"{subject}.{verb}") and not frame.would_take("movement.complete")
        assert not frame.give("movement.abandon")["movement.authorised"]


def test_a_section_must_be_clear_and_unblocked_unless_it_is_excused_or_not_protected(new):
    for section in SECTIONS:
        frame = new().give(f"{section}.protect")
        assert frame.settable() == [route for route in ROUTES if section not in route.sections]
        assert frame.would_take(AUTHORISE) and not frame.copy().restart().would_take(AUTHORISE)
        for spoil in (lambda f, s=section: f.occupy(s), lambda f, s=section: f.give(f"{s}.block")):
            spoilt = spoil(frame.copy())
            assert not spoilt.would_take(AUTHORISE) and spoilt.give(f"{section}.excuse").would_take(AUTHORISE)
            assert (
                spoil(new())
                .give("CityIn.protect" if section != "CityIn" else "X.protect")
                .would_take(AUTHORISE)
            )


def test_secured_points_must_be_detected_and_then_stay_still(new):
    for points, lie in product(POINTS, LIES):
        frame = new().lay({points: OTHER[lie]}).give(f"{points}.secure_{lie}")
        assert not frame.would_take(AUTHORISE) and not frame.alarms()
        frame.give(f"{points}.key_{lie}", f"{points}.key_centre", AUTHORISE)
        assert not frame.would_take(f"{points}.key_{OTHER[lie]}") and not frame.alarms()
        (free,) = set(POINTS) - {points}
        frame.jammed = True
        assert not frame.give(f"{free}.key_reverse").alarms()
        assert frame.force(False, f"{points}.lock_in").settle()["movement.endangered"]
        moving = new().lay({points: OTHER[lie]}).give(f"{points}.protect")
        moving.jammed = True
        assert not moving.give(f"{points}.key_{lie}").would_take(AUTHORISE)


def test_a_movement_is_complete_only_when_each_awaited_section_has_been_left(new):
    for section in SECTIONS:
        path = next(path for r in ROUTES if section in (path := (r.berth, *r.sections)))
        frame = protected(new(), *path).give(f"{section}.await_tram")
        assert not frame["movement.under_way"] and not frame[f"{section}.run_over"]
        authorised = frame.copy().give(AUTHORISE)
        assert {each for each in SECTIONS if authorised[f"{each}.run_over"]} == set(path)
        assert frame.copy().drive(*path).vacate(path[-1])[f"{section}.awaited"]
        assert not frame.give(AUTHORISE).would_take("movement.complete")
        frame.drive(*path).vacate(path[-1]).wait(STEADY_MS)
        assert frame["movement.authorised"] and not frame["movement.under_way"] and not frame.alarms()
        assert not frame.give("movement.complete")["movement.protected"] and not frame["movement.through"]


def test_a_movement_is_followed_backwards_only_where_it_is_authorised(new):
    for route in ROUTES:
        path, first, berth = (*reversed(route.sections), route.berth), route.sections[0], route.berth
        frame = protected(new(), *path).give(AUTHORISE).drive(*path).vacate(berth).wait(STEADY_MS)
        assert not frame.alarms()
        assert protected(new(), *path).drive(*path)[f"{first}.lost"]
        assert protected(new(), berth).give(AUTHORISE).drive(first, berth)[f"{first}.lost"]
        alone = protected(new(), first).give(AUTHORISE)
        assert not alone.copy().drive(first, berth)[f"{first}.lost"]
        assert alone.copy().occupy(berth).occupy(first).vacate(first).wait(STEADY_MS)[f"{first}.lost"]
        frame = alone.copy().drive(first, berth).occupy(first)
        assert frame.vacate(first).wait(STEADY_MS)[f"{first}.lost"]
        frame = alone.copy().occupy(first).occupy(berth).force(False, f"{berth}.clear.valid")
        assert frame.vacate(first).wait(STEADY_MS)[f"{first}.lost"]
        frame = alone.copy().occupy(first).occupy(berth).give(f"{berth}.reset").vacate(berth).occupy(berth)
        assert frame[f"{first}.has_tram"]
        both = protected(new(), first, berth).give(AUTHORISE).occupy(berth).occupy(first)
        assert not both.vacate(first).wait(STEADY_MS)[f"{first}.lost"]


def test_only_the_movement_s_own_tram_passes_a_signal_unremarked(new):
    for route in ROUTES:
        first, berth, passed = route.sections[0], route.berth, f"{route.signal}.passed"
        assert protected(new(), berth).give(AUTHORISE).drive(berth, first)[passed]
        for beside in INNER[first]:
            frame = protected(new(), first, beside).give(AUTHORISE)
            assert not frame.copy().occupy(berth, beside).occupy(first)[passed]
            if beside != berth:
                assert frame.drive(berth, first)[passed]
                assert protected(new(), first).give(AUTHORISE).occupy(berth, beside).occupy(first)[passed]


def test_route_locking_opposes_a_movement_unless_it_is_given_up_and_ends_under_the_tram(new):
    for route in ROUTES:
        assert new().set(route).give(f"{route.berth}.protect").would_take(AUTHORISE)
        for index, section in enumerate(route.sections):
            assert not protected(new().set(route), section).would_take(AUTHORISE)
            standing = new().set(route).drive(route.berth, *route.sections[: index + 1])
            assert not protected(standing.copy(), section).would_take(AUTHORISE)
            for behind in route.sections[:index]:
                assert standing.copy().give(f"{behind}.protect").would_take(AUTHORISE)
            standing.give(f"{route.signal}.cancel").wait(RELEASE_MS)
            assert protected(standing.copy(), section).would_take(AUTHORISE)
            assert standing.copy().give(f"{section}.protect")[f"{route}.opposes"]
            for other in route.sections:
                if other != section and index < len(route.sections) - 1:
                    assert (
                        not protected(standing.copy(), route.sections[-1])
                        .give(f"{other}.excuse")
                        .would_take(AUTHORISE)
                    )


def failed(frame, points, lie):
    return frame.lay({points: OTHER[lie]}).occupy(points)


def test_a_sealed_release_takes_two_commands_and_gives_one_throw(new):
    for points, lie in product(POINTS, LIES):
        seal, confirm, key = (f"{points}.{verb}" for verb in ("break_seal", "confirm_release", f"key_{lie}"))
        assert not new().give(seal).would_take(confirm)
        frame = failed(new(), points, lie)
        assert not frame.would_take(confirm) and not frame.give(seal).would_take(key)
        assert not frame.copy().scan(confirm, ms=60_000)[f"{points}.unsealed"]
        assert not frame.copy().wait(60_000)[f"{points}.seal_broken"]
        assert frame.give(confirm).alarms() == {f"{points}.unsealed"} and not frame[f"{points}.seal_broken"]
        assert not any(
            points in route.lies
            for route in frame.copy()
            .give(f"{points}.reset")
            .vacate(points)
            .wait(2000)
            .give(f"{points}.confirm_clear")
            .settable()
        )
        assert frame.copy().wait(60_000).alarms() == {f"{points}.unexplained"}
        assert not frame.copy().give(f"{points}.remind_points").would_take(key)
        frame.jammed = True
        assert frame.give(key)[f"{points}.unsealed"] and not frame.would_take(f"{points}.key_{OTHER[lie]}")
        frame.jammed = False
        assert not frame.settle().alarms() and frame.lies[points] == lie
        assert not frame.would_take(f"{points}.key_{OTHER[lie]}")
        assert frame.give(seal, confirm, f"{points}.key_{OTHER[lie]}").lies[points] != lie
        moving = new().lay({points: OTHER[lie]})
        moving.jammed = True
        assert not moving.give(key, seal).would_take(confirm)


def test_a_sealed_release_waits_for_each_route_to_be_given_up(new):
    for route in ROUTES:
        for points in route.lies:
            confirm = f"{points}.confirm_release"
            frame = new().set(route).occupy(route.sections[0]).occupy(points).give(f"{points}.break_seal")
            assert not frame.would_take(confirm)
            assert frame.give(f"{route.signal}.cancel").wait(RELEASE_MS).would_take(confirm)
            frame = new().set(route).drive(route.berth, *route.sections).occupy(points)
            assert frame.give(f"{points}.break_seal").would_take(confirm)
