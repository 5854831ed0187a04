"""A local socket on which the panel lists the emulator's faults and injects them.

Each connection carries one request and its reply, framed as in `runtime.protocol`.

    faults                      -> faults {faults: [{subject, name, label, on}]}
    inject {subject, name, on}  -> answer {ok, reason}
"""

import asyncio
from contextlib import suppress
from functools import partial
from pathlib import Path

from interlocking.emulator.desk import Desk
from interlocking.files.errors import InputError
from interlocking.runtime.protocol import Message, address, answer, decode, encode

_PATIENCE_S = 5.0


def _reply(desk: Desk, line: bytes) -> Message:
    try:
        match decode(line):
            case {"type": "faults"}:
                return {"type": "faults", "faults": [switch._asdict() for switch in desk.switches()]}
            case {"type": "inject", "subject": str(subject), "name": str(name), "on": bool(on)}:
                desk.switch(subject, name, on)
                return answer(True)
    except (ValueError, InputError) as error:
        return answer(False, str(error))
    return answer(False, "ask for `faults`, or to `inject` with a subject, a name and `on`")


async def _attend(desk: Desk, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with suppress(OSError, ValueError):
        async with asyncio.timeout(_PATIENCE_S):
            writer.write(encode(_reply(desk, await reader.readline())))
            await writer.drain()
    writer.close()


async def serve_faults(desk: Desk, path: Path) -> asyncio.Server:
    with address(path) as name:
        return await asyncio.start_unix_server(partial(_attend, desk), name)
