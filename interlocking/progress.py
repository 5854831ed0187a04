"""Tells on standard error what a slow command is doing, and for how long it has run.

A process of its own does the telling. So it goes on while a solver holds the interpreter, and the command has
no thread that a fork could catch with a lock in its hand. The command sends it a line for each step.

Whatever the command prints first wipes the progress away, and it stays away until the next `doing`.
"""

import os
import select
import signal
import socket
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from interlocking.files.errors import printable

SWITCH = "INTERLOCKING_PROGRESS"  # 0 turns it off
QUIET_S = 2.0
REDRAW_S = 0.2
PLAIN_EVERY_S = 10.0  # where standard error is no terminal

_STDERR = 2
_WIPE = b"\r\x1b[K"
_SPINNER = "|/-\\"


def _tell(link: socket.socket) -> None:
    """An empty line means nothing to show, and is answered once the terminal is clean."""
    started = time.monotonic()
    terminal = os.isatty(_STDERR) and os.environ.get("TERM") != "dumb"
    text, unread, drawn, due = "", b"", False, started + QUIET_S
    while True:
        if select.select([link], [], [], max(0, due - time.monotonic()) if text else None)[0]:
            received = link.recv(65536)
            *lines, unread = (unread + received).split(b"\n")
            text = lines[-1].decode() if lines else text
            if drawn and not (text and received):
                drawn = not os.write(_STDERR, _WIPE)
            if not received:
                return
            link.sendall(b"." * lines.count(b""))
        if text and (now := time.monotonic()) >= due:
            clock = "{}:{:02}".format(*divmod(int(now - started), 60))
            due = now + (REDRAW_S if terminal else PLAIN_EVERY_S)
            if not terminal:
                os.write(_STDERR, f"[{clock}] {text}\n".encode())
            elif not _in_background():
                line = f"{_SPINNER[int(now / REDRAW_S) % len(_SPINNER)]} {clock} {text}"
                room = (os.get_terminal_size(_STDERR).columns or 80) - 1
                # With wrapping off, even wide letters leave one line to wipe.
                drawn = bool(os.write(_STDERR, f"\r\x1b[?7l{line[:room]}\x1b[K\x1b[?7h".encode()))


def _in_background() -> bool:
    try:
        return os.tcgetpgrp(_STDERR) != os.getpgrp()
    except OSError:  # it is not this session's terminal
        return False


class _Teller:
    def __init__(self) -> None:
        self._link, theirs = socket.socketpair()
        self._owner, self.text = os.getpid(), ""
        self._child = os.fork()
        if not self._child:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with the command, and wipes its line
                self._link.close()
                os.closerange(0, _STDERR)
                _tell(theirs)
            finally:
                os._exit(0)
        theirs.close()

    def say(self, text: str) -> None:
        if text != self.text and os.getpid() == self._owner:
            self.text = text
            with suppress(OSError):  # progress is never worth a failure
                self._link.sendall(f"{printable(text)}\n".encode())
                if not text:
                    self._link.recv(1)

    def yield_to(self, stream: Any) -> None:
        """It hooks the lowest layer, through which text, bytes and logs all pass."""
        raw = getattr(stream.buffer, "raw", stream.buffer)
        write = raw.write

        def wipe_and_write(data: bytes) -> Any:
            self.say("")
            return write(data)

        raw.write = wipe_and_write

    def end(self) -> None:
        self.say("")
        with suppress(OSError):
            self._link.shutdown(socket.SHUT_RDWR)  # a fork may still hold a copy
            os.waitpid(self._child, 0)
        self._link.close()


_tellers: list[_Teller] = []  # one at most


def doing(text: str) -> None:
    for teller in _tellers:
        teller.say(text)


@contextmanager
def meanwhile() -> Iterator[None]:
    """For steps within a step, whose text comes back afterwards."""
    before = "".join(teller.text for teller in _tellers)
    try:
        yield
    finally:
        doing(before)


def finished() -> None:
    """For a command that goes on to serve, or to ask questions."""
    while _tellers:
        _tellers.pop().end()


@contextmanager
def shown(text: str) -> Iterator[None]:
    """Around a whole command, before it has any thread."""
    if text and os.environ.get(SWITCH) != "0" and sys.stdout and sys.stderr:
        with suppress(OSError):
            output = os.fstat(sys.stdout.fileno())
            to_file = stat.S_ISREG(output.st_mode) and not os.path.samestat(output, os.fstat(_STDERR))
            _tellers.append(teller := _Teller())
            # A pipe may lead to a pager on the same terminal.
            for stream in (sys.stderr,) if to_file else (sys.stderr, sys.stdout):
                teller.yield_to(stream)
    try:
        doing(text)
        yield
    finally:
        finished()
