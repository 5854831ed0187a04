"""The sheet on which templates write their rungs, and the terminals by which they join each other's."""

from collections import defaultdict
from enum import IntEnum, auto
from typing import TypeVar

from interlocking.files.errors import Place, Problem
from interlocking.ladder.operation import Alarm, Command, Priority, Role
from interlocking.ladder.program import Meaning, Rung
from interlocking.ladder.tree import Contact, Expr
from interlocking.site.schema.terms import Lie
from interlocking.site.site import Site
from interlocking.site.table import ControlTable

K = TypeVar("K")
Contacts = defaultdict[K, list[Expr]]


class Stage(IntEnum):
    """The order of a scan. A coil of a later stage is read with last scan's value."""

    START = auto()  # start-up locking, modes, restrictions
    SENSE = auto()  # what each input says
    TRACK = auto()  # trams followed from section to section
    BELIEVE = auto()  # which sections are free
    WATCH = auto()  # equipment health, signals passed at stop
    LOCAL = auto()  # a site's own rules
    FREE = auto()  # which points may move
    OFFER = auto()  # which routes are wanted, and which could be set
    SET = auto()  # which are granted
    THROW = auto()  # points are driven
    CLEAR = auto()  # who may proceed
    SHOW = auto()  # aspects
    RELEASE = auto()  # locking is let go
    HOLD = auto()  # what stays locked
    REPORT = auto()  # indications


class Terminals:
    """Where one function wires its contacts into another's rung. Points go by their first end."""

    def __init__(self) -> None:
        # In series: for any throw to start; for a route to be set and to show proceed; to be set only;
        # to show proceed once it is `ready`; for a section to be believed free.
        self.points_need: Contacts[str] = defaultdict(list)
        self.route_needs: Contacts[str] = defaultdict(list)
        self.setting_needs: Contacts[str] = defaultdict(list)
        self.clearing_needs: Contacts[str] = defaultdict(list)
        self.section_needs: Contacts[str] = defaultdict(list)
        # By a route, or a single line's signal: in series, for it to be set, though its call keeps its turn
        # meanwhile; and the others that win if both could be set in one scan.
        self.granting_needs: Contacts[str] = defaultdict(list)
        self.beaten_by: defaultdict[str, list[str]] = defaultdict(list)
        # In parallel, on points: to lock them; for one scan, to throw them; while lack of detection is no
        # failure; to let a key move them over a failed section.
        self.points_held: Contacts[str] = defaultdict(list)
        self.points_called: Contacts[tuple[str, Lie]] = defaultdict(list)
        self.points_excused: Contacts[str] = defaultdict(list)
        self.points_unsealed: Contacts[str] = defaultdict(list)
        self.keying_needs: Contacts[str] = defaultdict(list)  # in series, for a key to move points
        # In parallel, on a signal: while a tram may be on its routes with no locks ahead.
        self.overrun: Contacts[str] = defaultdict(list)
        # In parallel, on a section: while a tram may run through it either way; may enter it with no route.
        self.unsignalled: Contacts[str] = defaultdict(list)
        self.tram_expected: Contacts[str] = defaultdict(list)
        # By signal and output: in parallel, to light it. A signal with any of these lit shows proceed.
        self.aspects: defaultdict[str, Contacts[str]] = defaultdict(lambda: defaultdict(list))


class Sheet:
    """A meaning reads on from the equipment's name: "occupied", or with its opposite, "showing proceed|at stop"."""

    def __init__(self, site: Site, table: ControlTable) -> None:
        self.site, self.track, self.table = site, site.track, table
        self.terminals = Terminals()
        self.stage = Stage.START
        self.rungs: list[tuple[Stage, Rung]] = []
        self.inputs: list[str] = []
        self.outputs: list[str] = []
        self.retained: list[str] = []
        self.meanings: dict[str, Meaning] = {}
        self.commands: dict[str, Command] = {}
        self.alarms: dict[str, Alarm] = {}
        self.problems: list[Problem] = []

    def _means(self, contact: Contact, meaning: str) -> str:
        subject = contact.tag.partition(".")[0]
        when_true, _, when_false = meaning.partition("|")
        when_false = when_false or f"not {when_true}"
        self.meanings[contact.tag] = Meaning(f"{subject} {when_true}", f"{subject} {when_false}")
        return subject

    def input(self, contact: Contact, meaning: str) -> Contact:
        if contact.tag not in self.meanings:
            self._means(contact, meaning)
            self.inputs.append(contact.tag)
        return contact

    def command(
        self,
        request: Contact,
        label: str,
        answer: Contact,
        *,
        taken_when: bool = True,
        role: Role = "controller",
        confirm: bool = False,
        counted: bool = False,
        guided: bool = False,
    ) -> Contact:
        subject = self._means(request, f"command '{label}' given|command '{label}' not given")
        self.commands[request.tag] = Command(
            request.tag, subject, label, answer.tag, taken_when, role, confirm, counted, guided
        )
        return request

    def rung(
        self,
        principle: str,
        coil: Contact,
        meaning: str,
        expr: Expr,
        *,
        retained: bool = False,
        place: Place | None = None,
    ) -> Contact:
        self.rungs.append((self.stage, Rung(coil.tag, expr, principle, self._means(coil, meaning), place)))
        if retained:
            self.retained.append(coil.tag)
        return coil

    def output(self, principle: str, coil: Contact, meaning: str, expr: Expr) -> Contact:
        self.outputs.append(coil.tag)
        return self.rung(principle, coil, meaning, expr)

    def alarm(self, coil: Contact, advice: str, priority: Priority = "medium") -> None:
        """Makes an alarm of a coil that has its rung. docs/alarms.md says how to choose its priority."""
        subject = coil.tag.partition(".")[0]
        self.alarms[coil.tag] = Alarm(coil.tag, subject, self.meanings[coil.tag].when_true, advice, priority)
