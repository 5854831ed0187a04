"""The control socket. Whoever can open it is an operator; the panel decides who may do what."""

import asyncio
import socket
from contextlib import suppress

from interlocking.files.errors import unknown
from interlocking.recorder.rows import bits
from interlocking.runtime.alarms import SHELF_MINUTES
from interlocking.runtime.clock import monotonic_ns, utc_ms
from interlocking.runtime.commands import NOT_STORED
from interlocking.runtime.cycle import Cycle
from interlocking.runtime.feed import Feed
from interlocking.runtime.protocol import FORMAT, REQUEST_BYTES, Message, answer, decode, encode

CONNECTIONS = 64
_UNREAD_S = 10.0
_REST_RATIO = 3  # so requests take at most a quarter of the time

CHANNELS = "the two channels"  # they are listed, and reset, as a device is
# What each request has: a truth value, a whole number, a text of at most so many characters, or a list of such texts.
_NAME, _MOST_TAGS = 200, 64
_REQUESTS: dict[str, dict[str, type[bool] | range | int | list[int]]] = {
    "status": {},
    "subscribe": {},
    "snapshot": {},
    "command": {"tags": [_NAME], "who": _NAME},
    "note": {"text": 8000, "who": _NAME},
    "acknowledge": {"alarm": _NAME, "who": _NAME},
    "onset": {"alarm": _NAME},
    "shelve": {"alarm": _NAME, "minutes": SHELF_MINUTES, "reason": _NAME, "who": _NAME},
    "unshelve": {"alarm": _NAME, "who": _NAME},
    "isolate": {"gate": _NAME, "on": bool, "who": _NAME},
    "reset_device": {"device": _NAME, "who": _NAME},
}


def _check(key: str, value: object, form: type[bool] | range | int | list[int]) -> None:
    if isinstance(form, list):
        if not isinstance(value, list) or not 0 < len(value) <= _MOST_TAGS:
            raise ValueError(f"{key}: expected a list of 1 to {_MOST_TAGS} texts")
        for each in value:
            _check(key, each, form[0])
    elif isinstance(form, int):
        if not isinstance(value, str) or not 0 < len(value) <= form:
            raise ValueError(f"{key}: expected a text of 1 to {form} characters")
        value.encode()  # JSON can carry half of a surrogate pair
    elif isinstance(form, range):
        if type(value) is not int or value not in form:
            raise ValueError(f"{key}: expected a whole number from {form[0]} to {form[-1]}")
    elif not isinstance(value, bool):
        raise ValueError(f"{key}: expected true or false")


def _parse(line: bytes) -> Message:
    request = decode(line)
    if request["type"] not in _REQUESTS:
        raise ValueError(f"type: expected one of {', '.join(_REQUESTS)}")
    for key, form in _REQUESTS[request["type"]].items():
        _check(key, request.get(key), form)
    return request


class Control:
    def __init__(self, cycle: Cycle, warnings: list[str]) -> None:
        self._cycle, self._warnings = cycle, warnings
        self.feed = Feed(cycle)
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
        if request["type"] == "command":
            return await self._cycle.desk.ask(request["tags"], request["who"])
        if request["type"] == "isolate" and not await self._cycle.keeper.stored():
            return answer(not request["on"], NOT_STORED)
        return reply

    def _reply_at_once(self, request: Message) -> Message | None:
        """Raises ValueError with the cause of a refusal."""
        cycle = self._cycle
        match request:
            case {"type": "status"}:
                return self.status()
            case {"type": "subscribe"}:
                return None
            case {"type": "snapshot"}:
                values, memory, now_ms = cycle.state
                state = {"values": bits(values), "memory": memory, "now_ms": now_ms}
                before = {"before": bits(cycle.before.values), "faults": cycle.health.faults()}
                return {"type": "snapshot", "fingerprint": cycle.build.fingerprint, **state, **before}
            case {"type": "command", "tags": tags}:
                for tag in set(tags).difference(cycle.build.commands):
                    raise ValueError(f"unknown command '{tag}'")
            case {"type": "note", "text": text, "who": who}:
                cycle.recorder.event("note", "", text, who)
            case {"type": "acknowledge", "alarm": alarm, "who": who}:
                cycle.alarms.acknowledge(alarm, who, request.get("since_utc_ms"))
            case {"type": "onset", "alarm": alarm}:
                return cycle.health.onset(alarm)
            case {"type": "shelve", "alarm": alarm, "minutes": minutes, "reason": reason, "who": who}:
                cycle.alarms.shelve(alarm, minutes, reason, who)
            case {"type": "unshelve", "alarm": alarm, "who": who}:
                cycle.alarms.unshelve(alarm, who)
            case {"type": "isolate", "gate": gate, "on": on, "who": who}:
                if gate not in cycle.doors:
                    raise ValueError(unknown("gate", gate, cycle.doors))
                cycle.recorder.event(
                    "gate", gate, f"gate {gate} {'isolated' if on else 'no longer isolated'}", who
                )
                cycle.restrictions.isolate(gate, on)
            case {"type": "reset_device", "device": name, "who": who}:
                if name not in (names := [CHANNELS, *(device.name for device in cycle.field.health())]):
                    raise ValueError(unknown("device", name, names))
                cycle.recorder.event("device", name, f"{name} reset", who)
                cycle.reset_channels() if name == CHANNELS else cycle.field.reset_fault(name)
        return answer(True)

    def status(self) -> Message:
        cycle = self._cycle
        build, says, figures = cycle.build, cycle.build.program.says, cycle.health.figures()
        if cycle.differences:
            state, cause = "down" if cycle.differences > 1 else "mismatch", f"{cycle.differences} differences"
            entry = {"name": CHANNELS, "healthy": False, "state": state, "cause": cause}
            figures["devices"].append(entry | {"since_utc_ms": cycle.begun_utc_ms, "round_trip_ms": None})
        return {
            "type": "status",
            "format": FORMAT,
            "site": build.name,
            "fingerprint": build.fingerprint,
            "build": {"sha256": build.digest, "signer": build.signer or None, "proved": bool(build.proof)},
            "timezone": build.timezone,
            "cycle_ms": cycle.cycle_ms,
            "started_utc_ms": self._started_utc_ms,
            "utc_ms": cycle.scanned_utc_ms,
            **figures,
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
            "counts": {tag: 0 for tag, command in build.commands.items() if command.counted}
            | dict(cycle.keeper.held.counts),
            "alarms": cycle.alarms.listing(),
            "warnings": self._warnings,
        }
