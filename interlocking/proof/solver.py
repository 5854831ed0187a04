"""Berkeley ABC, run as a child process for each question."""

import ctypes
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from interlocking.files.errors import unusable
from interlocking.proof.aig import FALSE, Aig
from interlocking.proof.aiger import write_aiger

_LEAST_SHARE, _MOST_PROCESSES = 500, 4  # of outputs for one process; of processes at once
_LONGEST_WAIT_S = 7 * 86_400  # the system's timers overflow at some weeks
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class NoAnswerError(Exception):
    """The time ran out or ABC failed. The message says which; the question stays undecided."""


@dataclass(frozen=True)
class Answer:
    never: bool = False  # proved: no output can ever be true
    scans: Sequence[frozenset[int]] = ()  # or the inputs that are true in each scan, on the way to one


@dataclass(frozen=True)
class _Question:
    process: subprocess.Popen[bytes]
    folder: Path
    inputs: Sequence[int]


def find_abc() -> Path:
    package = find_spec("pyosys")
    if package and package.origin and (path := Path(package.origin).with_name("yosys-abc")).is_file():
        return path
    raise unusable("prove", "Berkeley ABC is missing; install the extra `proof`, or: pip install pyosys")


def _die_with_parent() -> None:
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Solver:
    def __init__(self, time_limit_s: float) -> None:
        self._abc = find_abc()
        self._deadline_s = time.monotonic() + time_limit_s

    @property
    def left_s(self) -> float:
        return self._deadline_s - time.monotonic()

    def end_within(self, limit_s: float) -> None:
        self._deadline_s = min(self._deadline_s, time.monotonic() + limit_s)

    def check_time(self) -> None:
        if self.left_s <= 0:
            raise NoAnswerError("the time limit was reached")

    def impossible(self, aig: Aig, outputs: Sequence[int]) -> list[bool]:
        """For each output of a circuit without latches, whether it is proved that it cannot be true."""
        asked = [output for output in dict.fromkeys(outputs) if output != FALSE]
        share = max(_LEAST_SHARE, math.ceil(len(asked) / min(os.cpu_count() or 1, _MOST_PROCESSES)))
        parts = [asked[start : start + share] for start in range(0, len(asked), share)]
        # ABC hands the circuit back with a constant in place of each output that it has proved.
        script = "&read question.aig; &sat -J 2 -z -C 100000; &write answer.aig"
        proved = {FALSE}
        with ExitStack() as stack:
            questions = [stack.enter_context(self._ask(aig, part, script)) for part in parts]
            for part, question in zip(parts, questions, strict=True):
                lines = self._reply(question, "answer.aig", self.left_s).split(b"\n")[1:]
                proved.update(output for output, line in zip(part, lines, strict=False) if line == b"0")
        return [output in proved for output in outputs]

    def reach(self, aig: Aig, outputs: Sequence[int], engine: str, limit_s: float) -> Answer:
        """Can any output become true? The answer is empty if the engine did not find out in time."""
        goal = aig.any_of(outputs)
        if goal == FALSE:
            return Answer(never=True)
        # ABC's sequential engines refuse a circuit without a latch, so the goal passes through one.
        script = f"read question.aig; {engine}; write_status answer.txt"
        with self._ask(aig, [aig.latch("goal", goal)], script) as question:
            words, inputs = self._reply(question, "answer.txt", limit_s).split(), question.inputs
        if words[:1] != [b"snl_SAT"]:
            return Answer(never=words[:1] == [b"snl_UNSAT"])
        bits, width = words[-1].decode(), len(inputs)
        rows = [bits[start : start + width] for start in range(0, len(bits) - width, width)]
        return Answer(
            scans=[frozenset(i for i, bit in zip(inputs, row, strict=True) if bit == "1") for row in rows]
        )

    @contextmanager
    def _ask(self, aig: Aig, outputs: Sequence[int], script: str) -> Iterator[_Question]:
        self.check_time()
        with TemporaryDirectory(prefix="interlocking-proof-") as folder:
            inputs = write_aiger(Path(folder, "question.aig"), aig, outputs)
            with subprocess.Popen(
                [self._abc, "-s", "-q", script],  # -s: read no start-up file
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                preexec_fn=_die_with_parent,
            ) as process:
                try:
                    yield _Question(process, Path(folder), inputs)
                finally:
                    process.kill()

    def _reply(self, question: _Question, file: str, limit_s: float) -> bytes:
        """Empty if this question's own limit passes first."""
        try:
            printed, _ = question.process.communicate(timeout=min(limit_s, self.left_s, _LONGEST_WAIT_S))
        except subprocess.TimeoutExpired:
            self.check_time()
            return b""
        if question.process.returncode or not (question.folder / file).is_file():
            last_words = " ".join(printed.decode(errors="replace").split())[-200:]
            raise NoAnswerError(f"ABC failed with status {question.process.returncode}: {last_words}")
        return (question.folder / file).read_bytes()
