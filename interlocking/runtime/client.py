"""The other end of the runtime's local sockets. `protocol` lists the messages."""

import asyncio
import errno
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import aclosing, asynccontextmanager, contextmanager
from pathlib import Path

from interlocking.files.errors import unusable
from interlocking.runtime.protocol import Message, address, control_socket, decode, encode

_LINE_BYTES = 256 * 1024 * 1024  # the first line of a subscription holds the whole program
REPLY_S = 15.0


class Unreachable(ConnectionError):
    """No runtime listens on the socket, or it has gone or fallen silent."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(errno.ENOTCONN, cause, str(path))


class Connection:
    def __init__(self, path: Path, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._path, self._reader, self._writer = path, reader, writer

    async def send(self, message: Message) -> None:
        try:
            if self._writer.is_closing():
                raise ConnectionResetError
            self._writer.write(encode(message))
            async with asyncio.timeout(REPLY_S):
                await self._writer.drain()
        except OSError:
            raise Unreachable(self._path, "the runtime takes no messages") from None

    async def receive(self, timeout_s: float = REPLY_S) -> Message:
        try:
            async with asyncio.timeout(timeout_s):
                return decode(await self._reader.readuntil())
        except TimeoutError:
            raise Unreachable(self._path, f"the runtime has been silent for {timeout_s:g} s") from None
        except (OSError, EOFError, ValueError, asyncio.LimitOverrunError):
            raise Unreachable(self._path, "the runtime closed the connection") from None


@asynccontextmanager
async def connect(path: Path) -> AsyncIterator[Connection]:
    """`path` comes from `protocol.control_socket` or `protocol.gate_socket`."""
    try:
        with address(path) as name:
            async with asyncio.timeout(REPLY_S):
                reader, writer = await asyncio.open_unix_connection(name, limit=_LINE_BYTES)
    except (FileNotFoundError, ConnectionRefusedError):
        raise Unreachable(path, "no runtime is listening here") from None
    except OSError as error:
        raise Unreachable(path, error.strerror or "the runtime does not answer") from None
    try:
        yield Connection(path, reader, writer)
    finally:
        writer.close()


@contextmanager
def reading_from(path: Path) -> Iterator[None]:
    """Around the use of a message's fields. One that is absent, or of another type, gives a clear error."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise unusable(path, "the runtime's message cannot be read: is it of another version?") from None


async def ask(state: Path, request: Message) -> Message:
    """One request on the control socket, and its reply."""
    async with connect(control_socket(state)) as connection:
        await connection.send(request)
        return await connection.receive()


async def subscribe(state: Path, silence_s: float = REPLY_S) -> AsyncGenerator[Message, None]:
    """Gives `site`, then `scan` and `alarms` messages, until it raises Unreachable."""
    async with connect(control_socket(state)) as connection:
        await connection.send({"type": "subscribe"})
        first = await connection.receive()
        if first["type"] != "site":
            raise Unreachable(control_socket(state), str(first.get("reason", "the runtime refused")))
        yield first
        while True:
            yield await connection.receive(silence_s)


async def running_site(state: Path) -> Message:
    """The first message of a subscription, for one who wants the running logic but not its scans."""
    async with aclosing(subscribe(state)) as messages:
        return await anext(messages)
