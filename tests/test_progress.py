import os
import pty
import re
import subprocess
import sys

import pytest

# It waits for a line in a C call that keeps the interpreter's lock, as a solver does.
PROGRAM = """
import ctypes, os, sys
from interlocking import progress
from interlocking.proof.deadline import Deadline
from interlocking.proof.forks import side_by_side

progress.QUIET_S, progress.REDRAW_S, progress.PLAIN_EVERY_S = float(sys.argv[1]), 0.01, 0.01
with progress.shown("first"):
    with side_by_side([lambda: [progress.doing("from a fork"), 7]], Deadline(60)) as found:
        answer = list(found)[-1]
    progress.doing("solving \\x1b[31m")
    with progress.meanwhile():
        progress.doing("a part of it")
    ctypes.PyDLL(None).getchar()
    print("answer", answer, flush=True)
    print("a warning", file=sys.stderr)
    progress.doing("last")
"""


def _started(quiet_s, switch="1", **streams):
    env = os.environ | {"INTERLOCKING_PROGRESS": switch, "TERM": "xterm"}
    command = [sys.executable, "-c", PROGRAM, str(quiet_s)]
    return subprocess.Popen(command, env=env, stdin=subprocess.PIPE, **streams)


def _read(descriptor, until=lambda text: False):
    text = ""
    while not until(text):
        try:
            data = os.read(descriptor, 4096)
        except OSError:  # how a terminal ends
            break
        if not data:
            break
        text += data.decode()
    return text


def _moving(text):
    return text.count("solving") > 2


@pytest.mark.parametrize("killed", [False, True])
def test_a_terminal_shows_it_moving_and_is_left_with_the_output_alone(killed):
    ours, theirs = pty.openpty()
    with _started(0, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        text = _read(ours, _moving)
        process.kill() if killed else process.stdin.close()
        text += _read(ours)
    os.close(ours)
    assert _moving(text) and "from a fork" not in text and "\x1b[31m" not in text
    left = [re.sub(r"\x1b\[(K|\?7.)", "", line.rpartition("\r")[2]) for line in text.split("\r\n")]
    assert left == ([""] if killed else ["answer 7", "a warning", ""])


def test_elsewhere_it_is_plain_lines_on_standard_error():
    with _started(0, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        text = _read(process.stderr.fileno(), _moving)
        out, rest = process.communicate(b"\n")
    assert out == b"answer 7\n" and _moving(text)
    assert re.fullmatch(r"((\[\d+:\d\d\] [ -~]+|a warning)\n)+", text + rest.decode())


@pytest.mark.parametrize(("quiet_s", "switch"), [(600, "1"), (0, "0")])
def test_a_quick_run_says_nothing_and_nor_does_one_that_is_told_not_to(quiet_s, switch):
    with _started(quiet_s, switch, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.communicate(b"\n") == (b"answer 7\n", b"a warning\n")
