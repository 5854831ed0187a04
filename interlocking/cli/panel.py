"""`interlocking panel`"""

import asyncio
import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from interlocking.cli.options import ForOption, StateOption
from interlocking.cli.user import UsersOption, users_file
from interlocking.panel.server import Settings, serve_panel
from interlocking.runtime.logs import start_logging


async def _serve(settings: Settings, for_ms: int | None) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with serve_panel(settings) as address:
        print(address, flush=True)
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), None if for_ms is None else for_ms / 1000)


def command(
    state: StateOption,
    users: UsersOption = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Off loopback it needs TLS.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on. 0 takes a free one.")
    ] = 8080,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate for TLS, in PEM.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="The certificate's private key.")] = None,
    one_time_login: Annotated[
        bool, typer.Option("--one-time-login", help="Put a login for one browser in the printed address.")
    ] = False,
    faults: Annotated[
        Path | None,
        typer.Option(metavar="SOCKET", help="The demo's emulator, so that the page can inject faults."),
    ] = None,
    for_ms: ForOption = None,
) -> None:
    """Serve the control-room page of a running interlocking, and print its address."""
    start_logging()
    settings = Settings(state, users_file(state, users), host, port, certificate, key, one_time_login, faults)
    asyncio.run(_serve(settings, for_ms))
