"""A test frame for the shipped junction: a switch for each input, and lamps and points that follow the outputs.

The junction's controls are written out here from its plan, and not taken from the product's control table.
"""

from copy import copy
from itertools import pairwise
from typing import NamedTuple

from interlocking.ladder.scan import Scanner
from interlocking.recorder.why import why

STEADY_MS, LAMP_MS, THROW_MS, RELEASE_MS, STOOD_MS, PATIENCE_MS = 1000, 1000, 4000, 10_000, 19_000, 60_000
SETTLING_MS = 9945  # 2 s of delay and 6.945 s of braking from 30 km/h, and a second to spare


class Route(NamedTuple):
    signal: str
    code: str
    aspect: str
    berth: str
    sections: tuple[str, ...]
    lies: dict[str, str]  # with its flank points

    def __str__(self):
        return f"{self.signal}-{self.code}"

    @property
    def output(self):
        return f"{self.signal}.{self.aspect}"

    @property
    def call(self):
        return f"{self.signal}.call_{self.code}"


ROUTES = HARBOUR, PARK, FROM_HARBOUR, FROM_PARK = (
    Route("S1", "HarbourOut", "ahead", "CityOut", ("P1", "HarbourOut"), {"P1": "normal"}),
    Route("S1", "ParkOut", "right", "CityOut", ("P1", "X", "ParkOut"), {"P1": "reverse", "P2": "reverse"}),
    Route("S2", "CityIn", "ahead", "HarbourIn", ("X", "P2", "CityIn"), {"P1": "normal", "P2": "normal"}),
    Route("S3", "CityIn", "ahead", "ParkIn", ("P2", "CityIn"), {"P2": "reverse"}),
)
CONFLICTS = [(HARBOUR, PARK), (PARK, FROM_HARBOUR), (FROM_HARBOUR, FROM_PARK)]
CONFLICTS += [(second, first) for first, second in CONFLICTS]
POINTS, LIES = ("P1", "P2"), ("normal", "reverse")
OTHER = {"normal": "reverse", "reverse": "normal"}
SIGNALS = {"S1": ("ahead", "right"), "S2": ("ahead",), "S3": ("ahead",)}
BERTHS = ("CityOut", "HarbourIn", "ParkIn")
INNER = {
    "P1": ("CityOut", "HarbourOut", "X"),
    "X": ("P1", "ParkOut", "HarbourIn", "P2"),
    "P2": ("X", "ParkIn", "CityIn"),
}
SECTIONS = (*BERTHS, *INNER, "HarbourOut", "ParkOut", "CityIn")
DETECTION = ("normal_closed", "normal_open", "reverse_closed", "reverse_open", "lock_in")


class Frame:
    """Each method returns the frame, and `copy()` branches from the present moment."""

    def __init__(self, logic):
        self.logic, self._scanner = logic, Scanner(logic.program)
        self._index = self._scanner.index
        self._image = [tag.endswith((".valid", ".clear", ".on_power")) for tag in logic.program.image]
        self._state = self._scanner.start()
        self._forced = {}
        self.lies = dict.fromkeys(POINTS, "normal")
        self.jammed = False  # otherwise points go over in the scan after they are driven

    def copy(self):
        twin = copy(self)
        twin._forced, twin.lies, twin._image = dict(self._forced), dict(self.lies), list(self._image)
        return twin

    def __getitem__(self, tag):
        return self._state.values[self._index[tag]]

    def scan(self, *requests, ms=0):
        image, index = self._image.copy(), self._index
        for points in POINTS:
            for lie in LIES:
                if self[f"{points}.drive_{lie}"] and not self.jammed:
                    self.lies[points] = lie
            for contact in DETECTION:
                lie = self.lies[points]
                image[index[f"{points}.{contact}"]] = contact == "lock_in" or contact.startswith(lie)
        for signal, aspects in SIGNALS.items():
            lit = False
            for aspect in aspects:
                image[index[f"{signal}.{aspect}.off"]] = not self[f"{signal}.{aspect}"]
                lit |= self[f"{signal}.{aspect}"]
            image[index[f"{signal}.proceed_lit"]], image[index[f"{signal}.stop_lit"]] = lit, not lit
        for tag, value in (*self._forced.items(), *((tag, True) for tag in requests)):
            image[index[tag]] = value
        self._state = self._scanner.scan(self._state, image, ms)
        return self

    def settle(self):
        for _ in range(8):
            before = self._state
            if self.scan()._state == before:
                break
        return self

    def wait(self, ms):
        return self.settle().scan(ms=ms).settle()

    def force(self, value, *tags):
        """None lets them go."""
        for tag in tags:
            self._forced[tag] = value
            if value is None:
                del self._forced[tag]
        return self

    def occupy(self, *sections):
        return self.force(False, *(f"{section}.clear" for section in sections)).settle()

    def vacate(self, *sections):
        return self.force(None, *(f"{section}.clear" for section in sections)).settle()

    def drive(self, *sections):
        """A tram comes onto the first and runs wholly onto the last."""
        self.occupy(sections[0])
        for behind, ahead in pairwise(sections):
            self.occupy(ahead).vacate(behind).wait(STEADY_MS)
        return self

    def taken(self, tag):
        command = self.logic.commands[tag]
        answer = self.scan(tag)[command.answer] == command.taken_when
        self.settle()
        return answer

    def would_take(self, tag):
        return self.copy().taken(tag)

    def give(self, *tags):
        for tag in tags:
            assert self.taken(tag), tag
        return self

    def set(self, route):
        assert self.give(f"{route}.request")[route.output], route
        return self

    def settable(self):
        return [route for route in ROUTES if self.would_take(f"{route}.request")]

    def lay(self, lies):
        for points, lie in lies.items():
            self.give(f"{points}.key_{lie}", f"{points}.key_centre")
        return self

    def locks(self):
        return [section for section in SECTIONS if section not in BERTHS and self[f"{section}.locked"]]

    def why(self, tag):
        return why(self._scanner, self._state, self._state, tag, {})["sentence"]

    def alarms(self):
        return {tag for tag in self.logic.alarms if self[tag]}

    def restart(self, also=()):
        """`also` are restrictions that apply though they were off, as after the loss of the store."""
        self._state = self._scanner.start(
            [tag for tag in self.logic.program.retained if self[tag] or tag in also]
        )
        return self.settle()

    def start(self):
        return self.wait(RELEASE_MS).wait(RELEASE_MS)
