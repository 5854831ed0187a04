"""The routes by which a user works the site. Each needs a role, and is recorded under the user's name."""

from typing import Annotated

from aiohttp import web
from pydantic import Field

from interlocking.panel.desk import DESK, Body, Refused, body_of, logged_in
from interlocking.panel.users import Role
from interlocking.runtime.client import Unreachable, ask, connect
from interlocking.runtime.protocol import Message, answer

routes = web.RouteTableDef()


class _Command(Body):
    key: str  # of the picture that the operator was looking at
    tag: str
    confirmed: bool = False


class _Note(Body):
    text: Annotated[str, Field(min_length=1)]


class _Alarm(Body):
    alarm: str


class _Onset(Body):
    name: str
    since_utc_ms: int


class _Shown(Body):
    alarms: Annotated[list[_Onset], Field(min_length=1, max_length=200)]


class _Shelve(Body):
    alarm: str
    minutes: int
    reason: Annotated[str, Field(pattern=r"\S")]


class _Isolate(Body):
    gate: str
    on: bool


class _ResetDevice(Body):
    device: str


class _Inject(Body):
    subject: str
    name: str
    on: bool


_PASSED_ON: dict[str, tuple[type[Body], Role]] = {
    "note": (_Note, "controller"),
    "acknowledge": (_Alarm, "controller"),
    "shelve": (_Shelve, "controller"),
    "unshelve": (_Alarm, "controller"),
    "isolate": (_Isolate, "maintainer"),
    "reset_device": (_ResetDevice, "maintainer"),
}


async def tell(request: web.Request, message: Message) -> Message:
    """Sends a request under the name of whoever is logged in."""
    try:
        return await ask(request.app[DESK].state, message | {"who": logged_in(request).name})
    except Unreachable as error:
        raise Refused(504, f"{error.strerror}, so it is not known whether this was done") from None


@routes.post("/api/command")
async def command(request: web.Request) -> web.Response:
    logged_in(request, "controller")
    asked = await body_of(request, _Command)
    picture = request.app[DESK].current_picture(asked.key)
    if (known := picture.commands.get(asked.tag)) is None:
        raise Refused(404, f"{asked.tag} is not a command")
    logged_in(request, known.role)
    if known.guided:
        raise Refused(403, f"'{known.label}' is a step of the wrong-direction procedure")
    if known.confirm and not asked.confirmed:
        raise Refused(428, f"'{known.label}' needs confirming")
    return web.json_response(await tell(request, {"type": "command", "tags": [asked.tag]}))


@routes.post("/api/acknowledge_shown")
async def acknowledge_shown(request: web.Request) -> web.Response:
    """Each by its onset, so that none is acknowledged unseen. One that is refused does not hold back the rest."""
    logged_in(request, "controller")
    answers = [
        await tell(request, {"type": "acknowledge", "alarm": alarm.name, "since_utc_ms": alarm.since_utc_ms})
        for alarm in (await body_of(request, _Shown)).alarms
    ]
    refusals = [each["reason"] for each in answers if not each["ok"]]
    return web.json_response(answer(not refusals, "; ".join(refusals)))


@routes.post("/api/{type:" + "|".join(_PASSED_ON) + "}")
async def pass_on(request: web.Request) -> web.Response:
    kind, role = _PASSED_ON[name := request.match_info["type"]]
    logged_in(request, role)
    return web.json_response(
        await tell(request, {"type": name, **(await body_of(request, kind)).model_dump()})
    )


async def _ask_emulator(request: web.Request, message: Message) -> web.Response:
    if (socket := request.app[DESK].faults) is None:
        raise Refused(404, "faults can be injected only in a demo")
    async with connect(socket) as connection:
        await connection.send(message)
        return web.json_response(await connection.receive())


@routes.get("/api/faults")
async def faults(request: web.Request) -> web.Response:
    return await _ask_emulator(request, {"type": "faults"})


@routes.post("/api/faults")
async def inject(request: web.Request) -> web.Response:
    logged_in(request, "maintainer")
    return await _ask_emulator(request, {"type": "inject", **(await body_of(request, _Inject)).model_dump()})
