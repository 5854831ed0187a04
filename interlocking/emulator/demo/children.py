"""The demo's child processes and their temporary folder."""

import asyncio
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Self

import interlocking
from interlocking.emulator.demo import sweeper

_STOP_S = 10.0
_POLL_S = 0.1
_LAST_WORDS = 10  # lines


class ChildEnded(Exception):
    """With what it last said."""


class Children:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="interlocking-demo-"))
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._sweeper = subprocess.Popen(
            [sys.executable, "-I", sweeper.__file__, self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            process_group=0,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._running.values():
            child.kill()
            child.wait()
        self._sweeper.communicate()

    async def stop(self) -> None:
        for child in self._running.values():
            child.terminate()
        for _ in range(round(_STOP_S / _POLL_S)):
            if None not in [child.poll() for child in self._running.values()]:
                return
            await asyncio.sleep(_POLL_S)

    def start(self, name: str, *arguments: str | Path) -> None:
        """Runs a command of this very package, wherever it is installed."""
        with self._file(name, "out").open("wb") as out, self._file(name, "log").open("wb") as log:
            self._running[name] = child = subprocess.Popen(
                [sys.executable, "-m", "interlocking", *arguments],
                cwd=Path(interlocking.__file__).parent.parent,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=log,
                process_group=self._sweeper.pid,
            )
        assert self._sweeper.stdin
        self._sweeper.stdin.write(b"%d\n" % child.pid)

    async def first_line(self, name: str) -> str:
        while "\n" not in (text := self._file(name, "out").read_text(errors="replace")):
            await asyncio.sleep(_POLL_S)
        return text.splitlines()[0]

    async def watch(self, vital: str, say: Callable[[str], None]) -> None:
        """Tells of each child that ends, and raises ChildEnded for the one that the demo cannot do without."""
        while True:
            for name, child in tuple(self._running.items()):
                if (status := child.poll()) is not None:
                    del self._running[name]
                    said = self._file(name, "log").read_text(errors="replace").splitlines()[-_LAST_WORDS:]
                    lines = [f"The {name} ended with status {status}.", *said]
                    if name == vital:
                        raise ChildEnded("\n".join(lines))
                    for line in lines:
                        say(line)
            await asyncio.sleep(_POLL_S)

    def _file(self, name: str, suffix: str) -> Path:
        return self.folder / f"{name}.{suffix}"
