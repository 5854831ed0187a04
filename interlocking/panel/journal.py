"""A movement's steps as notes in the record, from which a panel that has restarted takes the movement up again.

The panel may write no file, and the record has each step under its taker's name in any case. A note is a sentence
followed by a JSON object: `movement` is the number of this format, `id` names the plan, and `step` says what was done.
"""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from interlocking.panel.picture import Picture
from interlocking.panel.procedure import IsOn, Procedure
from interlocking.recorder.reader import DAMAGE, open_record
from interlocking.recorder.rows import Row
from interlocking.site.movement import Wanted, plan_movement

FORMAT = 1
_OPENING, _FACTS = "Movement: ", ' {"movement": '
_NOTE_CHARACTERS = 8000  # the runtime's limit
_ENDINGS = ("movement.complete", "movement.abandon")


def note(procedure: Procedure, step: str, sentence: str, **facts: object) -> str:
    ending = " " + json.dumps({"movement": FORMAT, "id": procedure.id, "step": step, **facts})
    return (f"{_OPENING}{sentence}"[: max(_NOTE_CHARACTERS - len(ending), 200)] + ending)[:_NOTE_CHARACTERS]


def plan_note(procedure: Procedure) -> str:
    plan = procedure.plan
    return note(
        procedure,
        "plan",
        f"planned: {procedure.title}",
        wanted=asdict(plan.wanted),
        standing=plan.standing,
        worked_locally=procedure.worked_locally,
        digest=procedure.digest,
    )


def _facts(row: Row) -> dict[str, Any]:
    """Nothing, if the row is not a step in this format."""
    if row.kind == "note" and row.body.startswith(_OPENING):
        with suppress(ValueError, RecursionError):
            facts: dict[str, Any] = json.loads(row.body[row.body.rindex(_FACTS) :])
            if facts["movement"] == FORMAT:
                return facts
    return {}


def last_plan(state: Path, until_ms: int) -> list[Row] | None:
    """The last plan's note and what has happened since. None while the record has not reached that time."""
    with open_record(state) as record:
        if record.span()[1] < until_ms:
            return None
        notes = record.rows("kind != 'scan' AND kind = 'note' AND body GLOB ?", f"{_OPENING}planned: *")
        plans = [row for row in notes if _facts(row).get("step") == "plan"]
        since = "kind != 'scan' AND (kind IN ('note', 'gap') OR (kind = 'command' AND subject IN (?, ?))) AND id >= ?"
        return list(record.rows(since, *_ENDINGS, plans[-1].id)) if plans else []


def _replayed(rows: list[Row], picture: Picture) -> Procedure | None:
    facts = _facts(rows[0])
    wanted = Wanted(**facts["wanted"] | {"inspected": tuple(facts["wanted"]["inspected"])})
    plan = plan_movement(picture.site, wanted, facts["standing"])
    procedure = Procedure(picture, plan, tuple(facts["worked_locally"]), rows[0].who, str(facts["id"]))
    if procedure.digest != facts["digest"]:
        return None
    for row in rows[1:]:
        # A gap may hide the end of the movement.
        if row.kind == "gap" or (row.kind == "command" and ": refused" not in row.body):
            return None
        if (facts := _facts(row)).get("id") != procedure.id:
            continue
        if facts["step"] == "discard":
            return None
        if facts["step"] == "protect":
            procedure.begin(facts["restore"])
        else:
            procedure.signed.sign(facts["step"], row.who, facts.get("item", -1))
    return procedure


def resumed(rows: list[Row], picture: Picture, is_on: IsOn) -> Procedure | None:
    """Only if the same plan can be made again, for the same site, and just its protection stands."""
    try:
        procedure = _replayed(rows, picture)
    except DAMAGE:  # anyone who may write a note can write one that looks like a step
        return None
    return procedure if procedure and procedure.matches(is_on) else None
