"""What stands in the way of a route or a command. It is read from the rungs, so no condition can be forgotten.

1. Every contact that alone would keep a coil as it is, is an obstacle.
2. Where any one of several changes would do, the first is taken that says something to a controller.
3. A coil that only gathers conditions is replaced by its own obstacles. So is one that rests on an unreadable input.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from interlocking.ladder.program import VALID
from interlocking.ladder.scan import Scanner
from interlocking.ladder.tree import And, Block, Const, Contact, Expr, Not, Or
from interlocking.recorder.phrases import Obstacle, Term, worded

# Each matches a term's `ending`.
_GATHERS = re.compile(
    "!(available|possible|open|empty|unopposed|ready|cleared|turn|called|local|presets_.*|free|steady|movable|safe"
    "|workable|healthy|set_(normal|reverse)|sound|known|room|points_set|due|wanted|green|clear_[123])"
    "|locked|held|head_on|overrun"
)
_SENSED = re.compile("!(normal|reverse|corresponds|closed|linked|line_clear|at_stop)")
# These only say that a condition applies, or name another way round it.
_SAYS_LITTLE = re.compile(
    "!?((command|set|secured|keyed)_(normal|reverse)|before_.*)|protected|in_movement|due|!(excused|moving|white|left)"
)
_LIE = re.compile(r"(.+)\.(?:command|set)_(normal|reverse)")
MAX_CONTACTS = 20_000
MAX_NAMED = 5  # in a refusal


class Search:
    def __init__(self, scanner: Scanner, values: Sequence[bool], faults: Mapping[str, str]) -> None:
        """`faults` tells, for an input or output, what is wrong with its device."""
        self._scanner, self._program, self._values, self._faults = scanner, scanner.program, values, faults
        self._inputs, self._requests = set(self._program.inputs), set(self._program.requests)
        self._retained = set(self._program.retained)
        self._known: dict[str, list[Term]] = {}
        self._contacts = 0

    def is_on(self, tag: str) -> bool:
        return tag in self._program.index and self._values[self._program.index[tag]]

    def obstacles(self, tag: str) -> list[Obstacle]:
        """To a change of the coil, most useful first."""
        subject, _, suffix = tag.rpartition(".")
        of_route = suffix in ("set", "available", "proceed") and f"{subject}.available" in self._program.index
        return self.worded(self.of_route(subject) if of_route else self._behind(tag))

    def worded(self, terms: list[Term]) -> list[Obstacle]:
        return worded(self._program, terms, self.is_on, self._faults)

    def refusal(self, answer: str) -> str:
        texts = [obstacle.text for obstacle in self.obstacles(answer)]
        if len(texts) > MAX_NAMED + 1:
            texts[MAX_NAMED:] = [f"There are {len(texts) - MAX_NAMED} more obstacles."]
        return " ".join(texts) or f"{self._program.says(answer, self.is_on(answer))} at that moment."

    def of_route(self, route: str) -> list[Term]:
        """Or of a single line's signal."""
        if self.is_on(f"{route}.set"):
            coils = ["cleared" if f"{route}.cleared" in self._program.index else "proceed"]
        else:
            coils = ["available", *["turn"] * self.is_on(f"{route}.waiting")]
        tags = (f"{route}.{coil}" for coil in coils)
        return [term for tag in tags if not self.is_on(tag) for term in self._behind(tag)]

    def _behind(self, coil: str) -> list[Term]:
        """Nothing, if the rung is about to give another value: it read a later coil, which has since changed."""
        if coil not in self._known and (expr := self._program.rung_of(coil)) is not None:
            self._known[coil] = []  # what a circle of coils finds when it closes
            value, terms = self._deciding(expr, coil, iter(self._scanner.block_slots[coil]))
            if value == self.is_on(coil):
                self._known[coil] = [each for term in terms for each in self._opened(term, coil)]
        return self._known.get(coil, [])

    def _opened(self, term: Term, coil: str) -> list[Term]:
        tag = term.tag
        if tag == coil or self._is_unasked(term):
            return [term] * term.timing
        if tag in self._inputs and not self.is_on(tag + VALID):
            return [term._replace(tag=tag + VALID, value=False)]
        found = [term]
        if self._contacts < MAX_CONTACTS and tag in self._program.meanings:
            # A crossing is `held` by a person, and a block's `line_clear` is sensed where a movement's is gathered.
            gathers = _GATHERS.fullmatch(term.ending) and tag not in self._retained
            if gathers or tag == "movement.line_clear":
                found = self._behind(tag)
            elif _SENSED.fullmatch(term.ending):
                found = [each for each in self._behind(tag) if each.tag.endswith(VALID)] or found
        purpose = term.purpose or (tag if term.ending == "!local" else "")
        return [each._replace(purpose=purpose or each.purpose) for each in found]

    def _is_unasked(self, term: Term) -> bool:
        return term.tag in self._requests and term.tag in self._program.meanings and not term.value

    def _deciding(self, expr: Expr, coil: str, blocks: Iterator[int]) -> tuple[bool, list[Term]]:
        """The value of part of a rung, and the contacts that must change before it can."""
        if isinstance(expr, Contact):
            self._contacts += 1
            return self.is_on(expr.tag), [Term(expr.tag, self.is_on(expr.tag))]
        if isinstance(expr, Not):
            value, terms = self._deciding(expr.term, coil, blocks)
            return not value, terms
        if not isinstance(expr, And | Or | Block):
            return expr == Const(True), []
        parts = [self._deciding(term, coil, blocks) for term in expr.terms]
        if isinstance(expr, Block):
            value = self._values[next(blocks)]
            return value, parts[0][1] if parts[0][0] == value else [Term(coil, self.is_on(coil), timing=True)]
        value = (all if isinstance(expr, And) else any)(part[0] for part in parts)
        branches = [terms for each, terms in parts if each == value]
        if isinstance(expr, And) == value:
            branches = self._chosen(branches, coil)
        return value, [term for terms in branches for term in terms]

    def _chosen(self, branches: list[list[Term]], coil: str) -> list[list[Term]]:
        """Where one choice is that points lie the right way already, the others are about moving them."""
        possible = [terms for terms in branches if terms and not any(map(self._is_unasked, terms))]
        telling = [
            terms
            for terms in possible
            if not all(
                (term.tag == coil and not term.timing) or _SAYS_LITTLE.fullmatch(term.ending)
                for term in terms
            )
        ]
        lies = [terms[0].tag for terms in possible if _LIE.fullmatch(terms[0].tag) and not terms[0].value]
        if not telling:
            return possible
        return [[term._replace(purpose=term.purpose or "".join(lies[:1])) for term in telling[0]]]
