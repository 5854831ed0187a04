"""The routes of the wrong-direction procedure. Each step is recorded under the name of whoever takes it."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from aiohttp import web

from interlocking.files.errors import InputError, unknown
from interlocking.panel import journal
from interlocking.panel.desk import DESK, Body, Desk, Refused, body_of, logged_in
from interlocking.panel.live import Live
from interlocking.panel.procedure import Procedure
from interlocking.panel.working import tell
from interlocking.runtime.protocol import answer
from interlocking.site.movement import Wanted, plan_movement

_TAGS_AT_ONCE = 64
_RECORD_WAITS, _RECORD_WAIT_S = 20, 0.1  # the record is written a little behind the scans

routes = web.RouteTableDef()


@dataclass
class Guide:
    procedure: Procedure | None = None
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)  # one step at a time, whoever takes it
    _looked_back: bool = False
    _waits_left: int = _RECORD_WAITS  # in all, so that a record that has stopped does not hold up every step

    async def _resume(self, desk: Desk) -> None:
        """Takes up the plan that the last panel left. It looks again if the record could not tell."""
        live, until_ms = desk.live, desk.live.begun_utc_ms
        while True:
            try:
                rows = await asyncio.to_thread(journal.last_plan, desk.state, until_ms)
            except InputError:
                return
            if rows is not None or not self._waits_left:
                break
            self._waits_left -= 1
            await asyncio.sleep(_RECORD_WAIT_S)
        self._looked_back = rows is not None and live.current
        if rows and live.current and live.picture:
            self.procedure = journal.resumed(rows, live.picture, live.is_on)

    def take(self, procedure: Procedure) -> None:
        self.procedure, self._looked_back = procedure, True

    async def current(self, desk: Desk) -> Procedure | None:
        """A plan lapses with the site that it was made for, and with its protection, however that came off."""
        live = desk.live
        if live.current and not self._looked_back:
            async with self.turn:
                if not self._looked_back:
                    await self._resume(desk)
        if (procedure := self.procedure) and live.current and not self.turn.locked():
            ended = procedure.to_restore is not None and not live.is_protected()
            if ended or not live.picture or live.picture.key != procedure.picture.key:
                self.procedure = None
        return self.procedure


GUIDE = web.AppKey("guide", Guide)


class _Wanted(Body):
    key: str
    start: str
    limit: str
    reason: str
    exception: str | None = None
    inspected: tuple[str, ...] = ()
    worked_locally: tuple[str, ...] = ()


class _Step(Body):
    id: str | None  # of the plan that the operator was looking at
    item: int = -1


@dataclass(frozen=True)
class _Turn:
    request: web.Request
    who: str
    live: Live
    guide: Guide

    @property
    def procedure(self) -> Procedure:
        if self.guide.procedure is None:
            raise Refused(409, "no movement is planned")
        return self.guide.procedure

    async def note(self, text: str) -> None:
        reply = await tell(self.request, {"type": "note", "text": text})
        if not reply["ok"]:
            raise Refused(503, reply["reason"])

    async def sign(self, step: str, sentence: str, **facts: int) -> None:
        await self.note(journal.note(self.procedure, step, sentence, **facts))
        self.procedure.signed.sign(step, self.who, **facts)

    async def command(self, *tags: str) -> str:
        """The reason for a refusal, or nothing."""
        reply = await tell(self.request, {"type": "command", "tags": tags})
        return "" if reply["ok"] else str(reply["reason"])

    def require_protection(self) -> None:
        if self.procedure.to_restore is None:
            raise Refused(409, "protect the movement first")
        if self.live.is_on("movement.authorised"):
            raise Refused(409, "the movement is authorised already")

    def require_precautions(self) -> None:
        self.require_protection()
        if outstanding := self.procedure.outstanding(self.live.is_on):
            raise Refused(409, f"still needed: {'; '.join(outstanding)}")


async def _protect(turn: _Turn, _item: int) -> list[str]:
    procedure, is_on = turn.procedure, turn.live.is_on
    if is_on("movement.authorised") or (procedure.to_restore is None and turn.live.is_protected()):
        raise Refused(409, "a movement is protected already")
    if procedure.to_restore is None:
        borrowed = procedure.borrowed(is_on)
        await turn.note(journal.note(procedure, "protect", "protection asked for", restore=borrowed))
        procedure.begin(borrowed)
    tags = procedure.protecting
    refusals = [await turn.command(*tags[n : n + _TAGS_AT_ONCE]) for n in range(0, len(tags), _TAGS_AT_ONCE)]
    if any(refusals):
        return refusals
    return [objection or await turn.command(key) for key, objection in procedure.keys(is_on).items()]


async def _confirm(turn: _Turn, item: int) -> list[str]:
    turn.require_protection()
    precautions = turn.procedure.precautions
    if item not in range(len(precautions)) or precautions[item].tags:
        raise Refused(400, "item: this is not a precaution for a person to confirm")
    await turn.sign("confirm", f"confirmed: {precautions[item].text}", item=item)
    return []


async def _check(turn: _Turn, _item: int) -> list[str]:
    turn.require_precautions()
    if turn.who in (turn.procedure.planner, *turn.procedure.signed.confirmed.values()):
        raise Refused(403, "the check is for a second person, under their own login")
    await turn.sign("check", "precautions checked by a second person")
    return []


async def _authorise(turn: _Turn, _item: int) -> list[str]:
    turn.require_precautions()
    if refusal := await turn.command("movement.authorise"):
        return [refusal]
    turn.procedure.signed.authorised = turn.who  # it stands, even if the note fails
    await turn.sign("authorise", f"briefing: {' '.join(turn.procedure.briefing)}")
    return []


async def _briefed(turn: _Turn, _item: int) -> list[str]:
    if not turn.procedure.signed.authorised:
        raise Refused(409, "authorise the movement first")
    await turn.sign("briefed", "the driver has repeated the briefing back")
    return []


async def _end(turn: _Turn, command: str) -> list[str]:
    if refusal := await turn.command(command):
        return [refusal]
    procedure, turn.guide.procedure = turn.guide.procedure, None
    for tag in (procedure and procedure.to_restore) or ():
        await turn.command(tag)  # one that is refused leaves a restriction, which is listed
    return []


async def _discard(turn: _Turn, _item: int) -> list[str]:
    if turn.procedure.to_restore is not None:
        raise Refused(409, "the movement is protected: complete or abandon it")
    await turn.note(journal.note(turn.procedure, "discard", "plan discarded"))
    turn.guide.procedure = None
    return []


_STEPS: dict[str, Callable[[_Turn, int], Awaitable[list[str]]]] = {
    "protect": _protect,
    "confirm": _confirm,
    "check": _check,
    "authorise": _authorise,
    "briefed": _briefed,
    "complete": lambda turn, _: _end(turn, "movement.complete"),
    "abandon": lambda turn, _: _end(turn, "movement.abandon"),
    "discard": _discard,
}


async def _turn(request: web.Request) -> _Turn:
    turn = _Turn(request, logged_in(request, "controller").name, request.app[DESK].live, request.app[GUIDE])
    await turn.guide.current(request.app[DESK])
    return turn


@routes.get("/api/movement")
async def movement(request: web.Request) -> web.Response:
    procedure = await request.app[GUIDE].current(desk := request.app[DESK])
    return web.json_response({"plan": procedure and procedure.view(desk.live.is_on)})


@routes.post("/api/movement")
async def plan(request: web.Request) -> web.Response:
    turn, asked = await _turn(request), await body_of(request, _Wanted)
    async with turn.guide.turn:
        picture = request.app[DESK].current_picture(asked.key)
        if turn.guide.procedure or turn.live.is_protected():
            raise Refused(409, "there is a movement already, and a site has one at a time")
        site = picture.site
        for name in set(asked.worked_locally).difference(site.spec.crossings):
            raise Refused(422, unknown("crossing", name, site.spec.crossings))
        wanted = Wanted(asked.start, asked.limit, asked.reason, asked.exception, asked.inspected)
        occupied = {section for section in site.track.sections if turn.live.is_on(f"{section}.occupied")}
        try:
            planned = await asyncio.to_thread(plan_movement, site, wanted, occupied)
        except ValueError as error:
            raise Refused(422, str(error)) from None
        procedure = Procedure(picture, planned, asked.worked_locally, turn.who)
        await turn.note(journal.plan_note(procedure))
        turn.guide.take(procedure)
    return web.json_response(answer(True))


@routes.post("/api/movement/{step:" + "|".join(_STEPS) + "}")
async def step(request: web.Request) -> web.Response:
    turn, asked = await _turn(request), await body_of(request, _Step)
    async with turn.guide.turn:
        procedure = turn.guide.procedure
        request.app[DESK].current_picture(procedure.picture.key if procedure else None)
        if asked.id != (procedure.id if procedure else None):
            raise Refused(409, "the movement has changed since this page showed it")
        try:
            refusals = list(filter(None, await _STEPS[request.match_info["step"]](turn, asked.item)))
        finally:
            await turn.live.caught_up()
    return web.json_response(answer(not refusals, "; ".join(refusals)))
