"""The gate process: one link to the runtime, and each way out that its map asks for."""

import asyncio
import gc
import os
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from pathlib import Path

import structlog

from interlocking.files.errors import InputError, Problem
from interlocking.gate.board import Board
from interlocking.gate.contacts import Contacts
from interlocking.gate.gatemap import GateMap
from interlocking.gate.link import Link
from interlocking.gate.modbus import serve_modbus
from interlocking.runtime.protocol import gate_socket


async def run_gate(gate_map: GateMap, state: Path, stop: asyncio.Event) -> None:
    """Raises InputError if a port or a certificate is unusable, or the runtime's site does not fit."""
    spec, board = gate_map.spec, Board()
    for warning in gate_map.warnings():
        structlog.get_logger().warning(warning.cause, place=str(warning.place))
    link = Link(gate_socket(state, spec.gate), board, gate_map.require_fit)
    jobs = [stop.wait, link.follow, link.watch, *([Contacts(gate_map, board).run] if spec.devices else [])]
    async with AsyncExitStack() as servers:
        # OPC UA first, as its slow start would keep Modbus clients waiting.
        if spec.opcua_server:
            from interlocking.gate.credentials import load_credentials
            from interlocking.gate.opcua import serve_opcua  # slow to import, and large

            credentials = load_credentials(spec.opcua_server, Path(gate_map.document.file).parent)
            server = serve_opcua(spec.gate, spec.opcua_server, credentials, board)
            await servers.enter_async_context(_listening(gate_map, "opcua_server", server))
        if spec.modbus_server:
            server = serve_modbus(spec.modbus_server, board)
            await servers.enter_async_context(_listening(gate_map, "modbus_server", server))
        gc.freeze()  # or each full collection would walk the whole OPC UA address space
        tasks = [asyncio.create_task(job()) for job in jobs]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            board.forget()
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            await board.tell_watchers()
        for task in done:
            task.result()


@asynccontextmanager
async def _listening(
    gate_map: GateMap, key: str, server: AbstractAsyncContextManager[None]
) -> AsyncIterator[None]:
    listen = getattr(gate_map.spec, key).listen
    async with AsyncExitStack() as stack:
        try:
            await stack.enter_async_context(server)
        except OSError as error:
            cause = f"cannot listen on {listen}: {os.strerror(error.errno) if error.errno else error}"
            raise InputError(Problem(gate_map.document.place(key, "listen"), cause)) from None
        structlog.get_logger().info("listening", server=key, address=str(listen))
        yield
