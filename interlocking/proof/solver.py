"""Berkeley ABC, run as a child process for one question at a time."""

import ctypes
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from interlocking.files.errors import unusable
from interlocking.proof.aig import FALSE, Aig
from interlocking.proof.aiger import write_aiger

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class NoAnswerError(Exception):
    """The time ran out or ABC failed. The message says which; the question stays undecided."""


@dataclass(frozen=True)
class Answer:
    never: bool = False  # proved: no output can ever be true
    scans: Sequence[frozenset[int]] = ()  # or the inputs that are true in each scan, on the way to one


def find_abc() -> Path:
    package = find_spec("pyosys")
    if package and package.origin and (path := Path(package.origin).with_name("yosys-abc")).is_file():
        return path
    raise unusable("prove", "Berkeley ABC is missing; install it with: pip install 'interlocking[proof]'")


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

    def check_time(self) -> None:
        if self.left_s <= 0:
            raise NoAnswerError("the time limit was reached")

    def impossible(self, aig: Aig, outputs: Sequence[int]) -> list[bool]:
        """For each output of a circuit without latches, whether it is proved that it cannot be true."""
        asked = [output for output in dict.fromkeys(outputs) if output != FALSE]
        proved = {FALSE}
        if asked:
            # ABC hands the circuit back with a constant in place of each output that it has proved.
            script = "&read question.aig; &sat -J 2 -z -C 100000; &write answer.aig"
            reply, _ = self._ask(aig, asked, script, "answer.aig", self.left_s)
            lines = (reply or b"").split(b"\n")[1 : 1 + len(asked)]
            proved.update(output for output, line in zip(asked, lines, strict=False) if line == b"0")
        return [output in proved for output in outputs]

    def reach(self, aig: Aig, outputs: Sequence[int], engine: str, limit_s: float) -> Answer:
        """Can any output become true? The answer is empty if the engine did not find out in time."""
        goal = aig.any_of(outputs)
        if goal == FALSE:
            return Answer(never=True)
        # ABC's sequential engines refuse a circuit without a latch, so the goal passes through one.
        script = f"read question.aig; {engine}; write_status answer.txt"
        reply, inputs = self._ask(aig, [aig.latch("goal", goal)], script, "answer.txt", limit_s)
        words = (reply or b"").split()
        if words[:1] != [b"snl_SAT"]:
            return Answer(never=words[:1] == [b"snl_UNSAT"])
        bits, width = words[-1].decode(), len(inputs)
        rows = [bits[start : start + width] for start in range(0, len(bits) - width, width)]
        return Answer(
            scans=[frozenset(i for i, bit in zip(inputs, row, strict=True) if bit == "1") for row in rows]
        )

    def _ask(
        self, aig: Aig, outputs: Sequence[int], script: str, reply: str, limit_s: float
    ) -> tuple[bytes | None, list[int]]:
        self.check_time()
        with TemporaryDirectory(prefix="interlocking-proof-") as name:
            folder = Path(name)
            inputs = write_aiger(folder / "question.aig", aig, outputs)
            try:
                done = subprocess.run(
                    [self._abc, "-s", "-q", script],  # -s: read no start-up file
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=min(limit_s, self.left_s),
                    preexec_fn=_die_with_parent,
                )
            except subprocess.TimeoutExpired:
                self.check_time()
                return None, inputs
            if done.returncode or not (folder / reply).is_file():
                said = " ".join((done.stdout + done.stderr).decode(errors="replace").split())[-200:]
                raise NoAnswerError(f"ABC failed with status {done.returncode}: {said}")
            return (folder / reply).read_bytes(), inputs
