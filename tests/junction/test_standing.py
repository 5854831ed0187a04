"""Trams that stand too long, and sections that only seem to hold one."""

from tests.junction.frame import INNER, ROUTES, SECTIONS

WAIT_MS = 300_000


def seen(frame):
    return {tag for tag in frame.alarms() if tag.endswith((".unexplained", ".delayed"))}


def stand(frame, section):
    return frame.wait(frame.logic.site.stand_ms(section))


def test_a_section_that_shows_occupied_from_nowhere_alarms_until_it_reads_clear(new):
    for section in (*INNER, "HarbourOut"):
        frame, alarm = new().occupy(section), {f"{section}.unexplained"}
        assert not seen(frame) and seen(stand(frame, section)) == alarm
        assert seen(frame.copy().force(False, f"{section}.clear.valid").settle()) == alarm
        assert not seen(frame.vacate(section))
        assert not seen(stand(new().give(f"{section}.block").occupy(section), section))


def test_a_tram_may_have_come_from_a_neighbour_or_while_nothing_could_see_it(new):
    for section, neighbours in INNER.items():
        for neighbour in neighbours:
            assert f"{section}.unexplained" not in stand(new().drive(neighbour, section), section).alarms()
            unread = new().force(False, f"{neighbour}.clear.valid").settle()
            assert not seen(stand(unread.occupy(section), section))
        tag = f"{section}.clear.valid"
        assert not seen(stand(new().force(False, tag).occupy(section).force(None, tag), section))
        assert not seen(stand(new().occupy(section).restart().start(), section))


def test_any_section_that_stays_occupied_alarms_in_the_end(new):
    for section in SECTIONS:
        frame = stand(new().occupy(section).restart(), section)
        assert not seen(frame)
        assert seen(stand(frame.wait(WAIT_MS), section)) == {f"{section}.unexplained"}


def test_a_tram_that_waits_too_long_raises_one_alarm_until_it_may_go(new):
    for route in ROUTES:
        last = route.sections[-1]
        frame = new().give(f"{last}.block").occupy(route.berth).force(True, route.call)
        assert not seen(frame.wait(WAIT_MS - 1))
        assert seen(frame.wait(1)) == seen(frame.wait(WAIT_MS)) == {f"{route.signal}.delayed"}
        assert frame.give(f"{last}.unblock")[route.output] and not seen(frame)
