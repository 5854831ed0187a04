"""A whole program: its tags, and its rungs in the order in which they are solved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from interlocking.files.errors import Place
from interlocking.ladder.tree import Expr, tags_read

VALID = ".valid"  # of an input: its value is fresh. Of an output: its device obeys
OFF = ".off"  # of an output: it is known to be de-energised in the field


@dataclass(frozen=True)
class Rung:
    coil: str
    expr: Expr
    principle: str = ""  # such as "R4"; empty for a hand-written rung
    subject: str = ""  # the equipment that it belongs to
    place: Place | None = None


@dataclass(frozen=True)
class Meaning:
    """A tag's two states in the site's words: "P1 detected normal", "P1 not detected normal"."""

    when_true: str
    when_false: str


@dataclass(frozen=True)
class Program:
    rungs: tuple[Rung, ...]
    inputs: tuple[str, ...] = ()  # from the field; each reads false unless its `.valid` is true
    requests: tuple[str, ...] = ()  # from operators (true for one scan) and gates (true until they lapse)
    outputs: tuple[str, ...] = ()  # coils that go to the field
    retained: tuple[str, ...] = ()  # coils that outlive a restart; true is their restrictive state
    meanings: Mapping[str, Meaning] = field(default_factory=dict)

    @cached_property
    def feedback(self) -> tuple[str, ...]:
        """The `.valid` and `.off` companions of outputs, as far as a rung reads them."""
        read = {tag for rung in self.rungs for tag in tags_read(rung.expr)}
        return tuple(tag for output in self.outputs for tag in (output + VALID, output + OFF) if tag in read)

    @cached_property
    def image(self) -> tuple[str, ...]:
        """Everything that a scan takes from outside, in the order in which it takes it."""
        return (*self.inputs, *(tag + VALID for tag in self.inputs), *self.feedback, *self.requests)

    @cached_property
    def tags(self) -> tuple[str, ...]:
        return (*self.image, *(rung.coil for rung in self.rungs))

    @cached_property
    def index(self) -> dict[str, int]:
        """Each tag's slot among a scan's values."""
        return {tag: slot for slot, tag in enumerate(self.tags)}

    def rung_of(self, tag: str) -> Expr | None:
        number = self.index.get(tag, -1) - len(self.image)
        return self.rungs[number].expr if number >= 0 else None

    def says(self, tag: str, value: bool) -> str:
        meaning = self.meanings.get(tag) or Meaning(f"{tag} on", f"{tag} off")
        return meaning.when_true if value else meaning.when_false
