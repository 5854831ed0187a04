"""The cause that a controller is given is the one that keeps the tram waiting."""

from tests.junction.frame import CONFLICTS


def test_a_waiting_tram_is_told_of_the_route_that_is_in_its_way(new):
    for waiting, rival in (pair for pair in CONFLICTS if pair[0].signal != pair[1].signal):
        frame = new().set(rival).occupy(rival.berth, waiting.berth).scan(waiting.call).settle()
        for tag in (f"{waiting.signal}.proceed", f"{waiting}.available"):
            assert f": Route {rival} is set over" in frame.why(tag)
        assert f": Route {rival} is set over" in new().set(rival).why(f"{waiting}.available")
