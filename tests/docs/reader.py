"""Someone at a terminal, in a folder of their own, who types the manual's commands."""

import os
import re
import shlex
import shutil
import signal
import socket
import sys
import time
import traceback
from contextlib import suppress
from functools import cache
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryFile

import typer

from interlocking.cli.main import build_app, main

ROOT = Path(__file__).parent.parent.parent
PATIENCE_S = 120
_READY = {
    "demo": "http://",
    "panel": "https?://",
    "draw": "http://",
    "run": "starting",
    "emulate": ".",
    "gate": ".",
}
_PORT = re.compile(r"(\bport: '?|--port[ =]|127\.0\.0\.1:)([1-9]\d+)")
_HOST = re.compile(r"(?:\bhost: |\blisten: |--host[ =]|opc\.tcp://)['\"]?([\w.-]+)")


@cache
def _command_line():
    return typer.main.get_command(build_app())


def parse_only(line):
    """Holds a command that cannot be run here to the real names and options."""
    words = shlex.split(line, comments=True)
    for at in (at for at, word in enumerate(words) if Path(word).name == "interlocking"):
        if at and words[at - 1] not in ("sudo", "|", "&&"):
            continue
        command = _command_line()
        rest = list(takewhile(lambda word: word not in ("|", "&", "&&", ">"), words[at + 1 :]))
        while hasattr(command, "commands") and not rest[0].startswith("-"):
            command = command.commands[rest.pop(0)]
        command.make_context("interlocking", rest)


def shows(shown, output):
    """Whether the output is what is shown, where `...` stands for anything and spacing is free."""
    first, *others = (" ".join(part.split()) for part in shown.split("..."))
    rest = " ".join(output.split())
    if not others or not rest.startswith(first):
        return rest == first
    rest = rest.removeprefix(first)
    for part in filter(None, others[:-1]):
        _, found, rest = rest.partition(part)
        if not found:
            return False
    return rest.endswith(others[-1])


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return met


class Process:
    """A command. A plain `interlocking` is forked from this process, which saves its imports."""

    def __init__(self, line, folder, typed):
        _command_line()
        self.line, self.status, self._file = line, None, TemporaryFile("ab+")  # noqa: SIM115
        with TemporaryFile() as keyboard:
            keyboard.write(typed.encode())
            keyboard.seek(0)
            self._pid = os.fork()
            if not self._pid:
                try:
                    self._become(folder, keyboard)
                except SystemExit as stop:
                    os._exit(self._flushed(stop.code or 0))
                except BaseException:
                    traceback.print_exc()
                finally:
                    os._exit(self._flushed(70))

    def _flushed(self, status):
        sys.stdout.flush()
        sys.stderr.flush()
        return status

    def _become(self, folder, keyboard):
        os.setsid()
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job is started deaf to it
        os.chdir(folder)
        for number, file in enumerate((keyboard, self._file, self._file)):
            os.dup2(file.fileno(), number)
        sys.stdin, sys.stdout, sys.stderr = (
            open(number, mode, 1, "utf-8", closefd=False)  # noqa: SIM115
            for number, mode in enumerate("rww")
        )
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        os.environ.update(PYTHONPATH=str(ROOT), PATH=path, COLUMNS="120")
        if not self.line.startswith("interlocking ") or re.search(
            r"[|<>$;&*]", re.sub("'.*?'", "", self.line)
        ):
            os.execvp("bash", ["bash", "-eo", "pipefail", "-c", self.line])
        sys.argv = shlex.split(self.line)
        main()
        sys.exit(0)

    @property
    def output(self):
        return os.pread(self._file.fileno(), 2**26, 0).decode(errors="replace")

    def ended(self):
        if self.status is None and (found := os.waitpid(self._pid, os.WNOHANG))[0]:
            self.status = os.waitstatus_to_exitcode(found[1])
        return self.status is not None

    def stop(self):
        if not self.ended():
            os.kill(self._pid, signal.SIGINT)
            if not until(self.ended):
                os.killpg(self._pid, signal.SIGKILL)
                until(self.ended)


class Reader:
    def __init__(self, folder):
        self.folder = folder
        self.servers, self.output, self._ports = [], "", {}
        for name in ("config", "io_maps", "deploy"):
            shutil.copytree(ROOT / name, folder / name)

    def _free(self, found):
        if found[2] not in self._ports and found[2] not in self._ports.values():
            # Below the range from which the system hands out ports, so that nobody is given it meanwhile.
            for port in range(10_000 + os.getpid() % 220 * 100, 32_768):
                with socket.socket() as probe, suppress(OSError):
                    probe.bind(("127.0.0.1", port))
                    if str(port) not in self._ports.values():
                        self._ports[found[2]] = str(port)
                        break
        return found[1] + self._ports.get(found[2], found[2])

    def _on_free_ports(self, line):
        """Moves the ports of the command, and of each map that it names."""
        texts = [line]
        for path in (self.folder / word for word in re.findall(r"[\w./-]+\.yaml", line)):
            if path.is_file():
                texts.append(text := path.read_text(encoding="utf-8"))
                path.write_text(_PORT.sub(self._free, text), encoding="utf-8")
        if re.search(r"interlocking (run|emulate|gate|panel|commission|io|build)\b", line):
            hosts = {host for text in texts for host in _HOST.findall(text)}
            assert hosts <= {"127.0.0.1"}, "an example that is run keeps to loopback"
        if line.startswith("interlocking panel") and "--port" not in line:
            line += " --port 8080"
        return _PORT.sub(self._free, line)

    def _read(self, process):
        self.output = process.output
        for written, free in self._ports.items():
            self.output = re.sub(rf"(?<=[: ]){free}\b", written, self.output)
        return self.output

    def type(self, line, shown=None, status=0, typed=""):
        line = re.sub(r"\s+#\s.*", "", line).strip()
        if line.startswith("cd "):
            self.folder = (self.folder / line[3:]).resolve(strict=True)
            return
        if line == ". .venv/bin/activate":
            return
        line, behind = self._on_free_ports(line.removesuffix("&").strip()), line.endswith("&")
        name = line.split()[1] if line.startswith("interlocking ") else ""
        serves = "--watch" in line if name == "draw" else name in _READY
        if serves and not status and not re.search("--dry-run|--help", line):
            self._serve(line, _READY[name], shown, typed, stays=behind or "--for" not in line)
            return

        def done():
            process = Process(line, self.folder, typed)
            until(process.ended)
            process.stop()
            self._read(process)
            self._status = process.status
            return process.status == status and (shown is None or shows(shown, self.output))

        # What a running interlocking shows takes time to come about.
        watching = self.servers and name in ("status", "log", "why", "report")
        met = until(lambda: done() or time.sleep(0.5)) if watching else done()
        assert met, f"`{line}` gave status {self._status}, and:\n{self.output}"

    def _serve(self, line, ready, shown, typed, stays):
        # A new one takes the place of the last of its kind, as after Ctrl-C. A demo stands alone.
        for old in [old for old in self.servers if old.line.split()[1] in (line.split()[1], "demo")]:
            self._stop(old)
        self.servers.append(server := Process(re.sub(r" --for[ =]\S+", "", line), self.folder, typed))
        parse_only(line)

        def up():
            return re.search(ready, self._read(server)) and shows(f"{shown or ''}...", self.output)

        until(lambda: server.ended() or up())
        assert up() and not server.ended(), f"`{line}` gave status {server.status}, and:\n{self.output}"
        if not stays:
            self._stop(server)

    def _stop(self, server):
        self.servers.remove(server)
        server.stop()
        assert server.status == 0, f"`{server.line}` gave status {server.status}, and:\n{server.output}"

    def leave(self):
        try:
            while self.servers:
                self._stop(self.servers[-1])
        finally:
            for server in self.servers:
                server.stop()
