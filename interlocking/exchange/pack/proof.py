"""What the pack says of the proof: its result, assumptions and claims."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from pydantic import BaseModel, ValidationError

from interlocking.exchange.pack.parts import Chapter, Table
from interlocking.files.errors import unusable
from interlocking.files.text import read_text
from interlocking.ladder.store import fingerprint
from interlocking.principles.logic import Logic
from interlocking.proof.claims import ACCIDENT

_FORMAT = 1


class Claim(BaseModel):
    name: str
    text: str
    result: str
    principle: str = ""


class Deadlock(BaseModel):
    text: str


class Deadlocks(BaseModel):
    summary: str
    findings: list[Deadlock] = []
    assumptions: list[str] = []


class Proof(BaseModel):
    """The output of `prove --format json`, as far as the pack reads it."""

    format: int = _FORMAT
    fingerprint: str
    result: str
    stopped: str | None = None
    assumptions: list[str]
    properties: list[Claim]
    covers: list[Claim]
    deadlocks: Deadlocks | None = None


def read_proof(logic: Logic, path: Path) -> Proof:
    """Any result is taken, since the pack reports it. A proof of other logic is not."""
    try:
        proof = Proof.model_validate_json(read_text(path))
    except ValidationError as error:
        first = error.errors()[0]
        cause = ": ".join(filter(None, (".".join(map(str, first["loc"])), first["msg"])))
        raise unusable(path, f"this is not the output of `prove --format json` ({cause})") from None
    if proof.format > _FORMAT:
        raise unusable(path, f"format {proof.format} is newer than {_FORMAT}: upgrade interlocking")
    if proof.fingerprint != (own := fingerprint(logic.program)):
        cause = f"the proof is of logic {proof.fingerprint}, but the site's logic is {own}: prove it again"
        raise unusable(path, cause)
    if proof.result == "proved" and (unproved := [c.name for c in proof.properties if c.result != "proved"]):
        raise unusable(path, f"the result is 'proved', but that of {unproved[0]} is not: prove it again")
    return proof


def prove(logic: Logic, progress: Callable[[str], None] | None = None) -> Proof:
    try:
        from interlocking.proof.report import result_json
        from interlocking.proof.site import prove_logic
    except ModuleNotFoundError as error:
        cause = f"{error.name} is missing: install the extra `proof`, or give --proof FILE or --unproved"
        raise unusable("pack", cause) from None
    return Proof.model_validate(
        result_json(logic.site.spec.name, prove_logic(logic, progress=progress, linger_s=5), {})
    )


def verdict(proof: Proof | None) -> str:
    if proof is None:
        return "NOT PROVED. No proof was run or given."
    tally = ", ".join(f"{n} {word}" for word, n in Counter(c.result for c in proof.properties).items())
    if proof.result == "proved":
        return f"Proved, under {len(proof.assumptions)} assumptions. Claims: {tally}."
    why = f" ({proof.stopped})" if proof.stopped else ""
    return f"NOT PROVED. The result is {proof.result}{why}. Claims: {tally or 'none'}."


def proof_chapter(proof: Proof | None, file: Path | None) -> Chapter:
    notes = [verdict(proof)]
    if proof is None:
        return Chapter("Proof", notes, [])
    if file:
        notes.append(
            f"This was read from {file.name}, which has this logic's fingerprint. It was not run again."
        )
    else:
        notes.append("The prover was run on this logic when the pack was made.")
    if proof.deadlocks:
        search = (proof.deadlocks.summary, *(each.text for each in proof.deadlocks.findings))
        notes.append(
            " ".join(("The search for deadlock is not a proof.", *search, *proof.deadlocks.assumptions))
        )

    def table(title: str, note: str, claims: list[Claim]) -> Table:
        ordered = sorted(claims, key=lambda claim: claim.result in ("proved", "reached"))
        return Table(title, ("Name", "Says", "Result"), [[c.name, c.text, c.result] for c in ordered], note)

    accidents = [claim for claim in proof.properties if claim.principle == ACCIDENT]
    others = [claim for claim in proof.properties if claim.principle != ACCIDENT]
    tables = [
        Table(
            "Assumptions",
            ("No.", "Assumed"),
            list(enumerate(proof.assumptions, 1)),
            "The claims rest on all of these.",
        ),
        table(
            "Accident claims", "These speak of trams on the track, and not of the control table.", accidents
        ),
        table("Other claims", "These are the principles, and the site's own `never` conditions.", others),
        table("Covers", "A cover is something that must be able to happen.", proof.covers),
    ]
    return Chapter("Proof", notes, tables)
