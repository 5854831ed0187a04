"""The control socket. Whoever can open it is an operator; the panel decides who may do what."""

import asyncio
import socket
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from interlocking.files.errors import unknown
from interlocking.recorder.rows import Setup
from interlocking.recorder.why import meant
from interlocking.runtime.clock import monotonic_ns, utc_ms
from interlocking.runtime.commands import NOT_STORED
from interlocking.runtime.cycle import Cycle
from interlocking.runtime.feed import Feed
from interlocking.runtime.protocol import FORMAT, REQUEST_BYTES, Message, answer, decode, encode

CONNECTIONS = 64
_UNREAD_S = 10.0
_REST_RATIO = 3  # so requests take at most a quarter of the time

Name = Annotated[str, Field(min_length=1, max_length=200)]


class _Request(BaseModel):
    model_config = ConfigDict(strict=True)


class _Bare(_Request):
    type: Literal["status", "subscribe"]


class _Why(_Request):
    type: Literal["why"]
    tag: Name


class _Command(_Request):
    type: Literal["command"]
    tags: list[Name] = Field(min_length=1, max_length=64)
    who: Name


class _Note(_Request):
    type: Literal["note"]
    text: str = Field(min_length=1, max_length=8000)
    who: Name


class _Acknowledge(_Request):
    type: Literal["acknowledge"]
    alarm: Name
    who: Name


class _Isolate(_Request):
    type: Literal["isolate"]
    gate: Name
    on: bool
    who: Name


class _ResetDevice(_Request):
    type: Literal["reset_device"]
    device: Name
    who: Name


Request = _Bare | _Why | _Command | _Note | _Acknowledge | _Isolate | _ResetDevice
_REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])


def _parse(line: bytes) -> Request:
    try:
        return _REQUEST.validate_python(decode(line))
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(f"{' '.join(map(str, first['loc'])) or 'type'}: {first['msg'][:300]}") from None


class Control:
    def __init__(self, cycle: Cycle, setup: Setup, warnings: list[str]) -> None:
        self._cycle, self._setup, self._warnings = cycle, setup, warnings
        self.feed = Feed(cycle, setup)
        self._started_utc_ms = utc_ms()
        self._clients: set[asyncio.Task[None]] = set()
        self._turn = asyncio.Lock()
        self._rested_ns = 0

    async def serve(self, listener: socket.socket) -> None:
        """Until cancelled. Accepts at a bounded rate."""
        try:
            while True:
                with suppress(OSError):
                    peer = (await asyncio.get_running_loop().sock_accept(listener))[0]
                    if len(self._clients) < CONNECTIONS:
                        self._clients.add(task := asyncio.create_task(self._converse(peer)))
                        task.add_done_callback(self._clients.discard)
                    else:
                        peer.close()
                await asyncio.sleep(0.002)
        finally:
            for task in self._clients:
                task.cancel()
            await asyncio.gather(*self._clients, return_exceptions=True)

    async def _converse(self, peer: socket.socket) -> None:
        reader, writer = await asyncio.open_unix_connection(sock=peer, limit=REQUEST_BYTES)
        try:
            while (reply := await self.reply(await reader.readuntil())) is not None:
                writer.write(encode(reply))
                async with asyncio.timeout(_UNREAD_S):
                    await writer.drain()
            await self.feed.serve(reader, writer)
        except asyncio.LimitOverrunError:
            writer.write(encode(answer(False, f"a line may have {REQUEST_BYTES} bytes at most")))
        except (OSError, EOFError, RuntimeError):  # the last is uvloop's word for a closed transport
            pass
        finally:
            writer.close()
            # In case the last reply is never read.
            asyncio.get_running_loop().call_later(1, writer.transport.abort)

    async def reply(self, line: bytes) -> Message | None:
        """None to a subscription. All clients together get one turn at a time, with a rest after each."""
        async with self._turn:
            await asyncio.sleep(max(0, self._rested_ns - monotonic_ns()) / 1e9)
            began_ns = monotonic_ns()
            try:
                request = _parse(line)
                reply = self._reply_at_once(request)
            except ValueError as error:
                return answer(False, str(error))
            finally:
                spent_ns = min(monotonic_ns() - began_ns, 50_000_000)  # more was a pause of the process
                self._rested_ns = monotonic_ns() + 1_000_000 + _REST_RATIO * spent_ns
        if isinstance(request, _Command):
            return await self._cycle.desk.ask(request.tags, request.who)
        if isinstance(request, _Isolate) and not await self._cycle.keeper.stored():
            return answer(not request.on, NOT_STORED)
        return reply

    def _reply_at_once(self, request: Request) -> Message | None:
        """Raises ValueError with the cause of a refusal."""
        cycle = self._cycle
        match request:
            case _Bare():
                return self.status() if request.type == "status" else None
            case _Why():
                if tag := meant(cycle.scanner, cycle.state, request.tag):
                    return cycle.why(tag)
                raise ValueError(_unknown("tag", request.tag, cycle.scanner.index))
            case _Command():
                for tag in set(request.tags).difference(cycle.logic.commands):
                    raise ValueError(_unknown("command", tag, cycle.logic.commands))
            case _Note():
                cycle.recorder.event("note", "", request.text, request.who)
            case _Acknowledge():
                if not cycle.alarms.acknowledge(request.alarm, request.who):
                    raise ValueError(f"no alarm '{request.alarm}' is listed")
            case _Isolate():
                if request.gate not in cycle.doors:
                    raise ValueError(_unknown("gate", request.gate, cycle.doors))
                text = f"gate {request.gate} {'isolated' if request.on else 'no longer isolated'}"
                cycle.recorder.event("gate", request.gate, text, request.who)
                cycle.restrictions.isolate(request.gate, request.on)
            case _ResetDevice():
                if request.device not in (names := [device.name for device in cycle.field.health()]):
                    raise ValueError(_unknown("device", request.device, names))
                cycle.recorder.event("device", request.device, f"{request.device} reset", request.who)
                cycle.field.reset_fault(request.device)
        return answer(True)

    def status(self) -> Message:
        cycle = self._cycle
        says = cycle.logic.program.says
        return {
            "type": "status",
            "format": FORMAT,
            "site": self._setup.name,
            "fingerprint": self._setup.fingerprint,
            "cycle_ms": cycle.cycle_ms,
            "started_utc_ms": self._started_utc_ms,
            "utc_ms": cycle.scanned_utc_ms,
            **cycle.health.figures(),
            "gates": [
                {
                    "name": name,
                    "connected": door.connected,
                    "isolated": door.isolated,
                    "refused": door.refused,
                }
                for name, door in cycle.doors.items()
            ],
            "restrictions": [{"tag": tag, "text": says(tag, True)} for tag in cycle.restrictions.standing()],
            "counts": {tag: 0 for tag, command in cycle.logic.commands.items() if command.counted}
            | dict(cycle.keeper.held.counts),
            "alarms": cycle.alarms.listing(),
            "warnings": self._warnings,
        }


def _unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The search for the name that was meant is slow, and runs between scans, so it gets few candidates."""
    return unknown(
        kind, name[:60], islice((near for near in known if near[:2].lower() == name[:2].lower()), 100)
    )
