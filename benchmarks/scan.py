"""How fast rungs are loaded and solved.

The program has 10,000 rungs of six contacts each, `(a and b and not c) or (d and not e and f)`, drawn with a
fixed seed from 1,000 inputs and all coils. Loading is from rung text: parse, check and compile. A solve is
one call of `scan` on one of 50 random images; the figure is the median of 500. Both are in CPU time of this
thread, so that other work on the machine counts as little as possible. A 300-rung program of the same
shape, with a timer in every tenth rung, shows the rate that a simulator can reach.

Targets: a solve in at most 1 ms, and loading in under 3 s.
"""

import sys
import time
from random import Random
from statistics import median

from interlocking.files.errors import Place
from interlocking.ladder.check import check_program
from interlocking.ladder.parse import parse_expr
from interlocking.ladder.program import Program, Rung
from interlocking.ladder.scan import Scanner

SOLVE_TARGET_MS, LOAD_TARGET_S = 1.0, 3.0


def measure(rungs: int, timers: bool) -> tuple[float, float]:
    """Seconds to load, and milliseconds to solve."""
    rng = Random(1)
    inputs = tuple(f"T{n}.clear" for n in range(rungs // 10))
    coils = [f"R{n}.set" for n in range(rungs)]
    tags = [*inputs, *coils]
    shape = "({} and {} and not {}) or ({} and not {} and {})"
    texts = [shape.format(*rng.sample(tags, 6)) for _ in coils]
    if timers:
        texts[::10] = [f"ton({text}, 1s)" for text in texts[::10]]

    started = time.thread_time()
    parsed = [parse_expr(text, Place("benchmark", line)) for line, text in enumerate(texts, 1)]
    program = Program(tuple(map(Rung, coils, parsed)), inputs)
    check_program(program)
    scanner = Scanner(program)
    load_s = time.thread_time() - started

    images = [[rng.random() < 0.5 for _ in inputs] + [True] * len(inputs) for _ in range(50)]
    state, solves_ms = scanner.start(), []
    for image in images * 10:
        started = time.thread_time()
        state = scanner.scan(state, image, 50)
        solves_ms.append((time.thread_time() - started) * 1000)
    return load_s, median(solves_ms)


def main() -> int:
    load_s, solve_ms = measure(10_000, timers=False)
    _, small_ms = measure(300, timers=True)
    print(f"10,000 rungs: solve {solve_ms:.2f} ms ({solve_ms / SOLVE_TARGET_MS:.2f} of the target)")
    print(f"10,000 rungs: load {load_s:.2f} s ({load_s / LOAD_TARGET_S:.2f} of the target)")
    print(f"300 rungs: solve {small_ms * 1000:.0f} us ({1000 / small_ms:,.0f} scans a second)")
    return 0 if solve_ms <= SOLVE_TARGET_MS and load_s < LOAD_TARGET_S else 1


if __name__ == "__main__":
    sys.exit(main())
