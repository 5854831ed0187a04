"""The circuit against the compiled scan."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interlocking.ladder.scan import Scanner
from interlocking.ladder.tree import MAX_COUNT, PINS, TIMERS
from interlocking.proof.circuit import Circuit
from interlocking.proof.timing import abstract, all_timers, exact, pairs_among
from tests.ladder.programs import programs, stimulus
from tests.proof.puzzles import program


def scanned(program, retained, scans):
    scanner = Scanner(program)
    state = scanner.start(retained)
    for image, elapsed_ms in scans:
        state = scanner.scan(state, image, elapsed_ms)
        yield dict(zip(program.tags, state.values, strict=False))


def true_inputs(circuit, model, retained, image):
    on = [leaf for leaf, value in zip(circuit.image.values(), image, strict=True) if value]
    return [model.of[leaf] for leaf in (*on, *(circuit.retained[coil] for coil in retained))]


def exact_history(circuit, model, retained, scans):
    def time_bits(elapsed_ms):
        return [bit for place, bit in enumerate(model.elapsed) if elapsed_ms >> place & 1]

    most_ms = 2 ** len(model.elapsed) - 1
    return model.aig.simulate(
        true_inputs(circuit, model, retained, image) + time_bits(min(ms, most_ms)) for image, ms in scans
    )


def tags(circuit, model, history):
    return [{tag: values[model.of[literal]] for tag, literal in circuit.values.items()} for values in history]


def check_exact(program, seed, scans=60):
    rng = random.Random(seed)
    retained, scans = program.retained[: seed % 2], list(stimulus(program, rng, scans))
    circuit = Circuit(program)
    model = exact(circuit)
    history = exact_history(circuit, model, retained, scans)
    assert tags(circuit, model, history) == list(scanned(program, retained, scans))


@settings(max_examples=150)
@given(programs(), st.integers(0, 9999))
def test_exact_circuit_agrees_with_the_scan_on_random_programs(program, seed):
    check_exact(program, seed)


@pytest.mark.parametrize("kind", PINS)
def test_each_block_agrees_with_the_scan(kind):
    pins = ["x", "y", "z and y and not x", "z and x and not y"][: len(PINS[kind])]
    if kind in ("ctu", "ctd"):
        pins[1] = "y and z"
    presets = ["0ms", "1ms", "20ms", "32ms"] if kind in TIMERS else ["0", "2"] if "ct" in kind else [""]
    rules = {f"c{n}": f"{kind}({', '.join(filter(None, [*pins, p]))})" for n, p in enumerate(presets)}
    check_exact(program(rules), seed=1, scans=600)


def test_a_counter_stops_at_its_top():
    top = program({"full": f"ctud(x, y, false, z, {MAX_COUNT})"})
    pulses = ["z", "x", "", "x", "y", "x"]
    scans = [((*(tag == on for tag in "xyz"), True, True, True), 0) for on in pulses]
    circuit = Circuit(top)
    model = exact(circuit)
    seen = tags(circuit, model, exact_history(circuit, model, (), scans))
    assert [values["full"] for values in seen] == [True, True, True, True, False, True]
    assert seen == list(scanned(top, (), scans))


def check_admitted(program, seed, scans=60):
    """With every pair of timers, the tightest abstraction, and each timer ripening when it really does."""
    retained, scans = program.retained[: seed % 2], list(stimulus(program, random.Random(seed), scans))
    circuit = Circuit(program)
    timers = all_timers(circuit)
    real, model = exact(circuit), abstract(circuit, pairs_among(timers, timers))
    inputs = [
        true_inputs(circuit, model, retained, image)
        + [model.ripens[t] for t in timers if values[real.of[t.running]] and values[real.of[t.ripe]]]
        for (image, _), values in zip(scans, exact_history(circuit, real, retained, scans), strict=True)
    ]
    assert tags(circuit, model, model.aig.simulate(inputs)) == list(scanned(program, retained, scans))


@settings(max_examples=100)
@given(programs(kinds=tuple(TIMERS)), st.integers(0, 9999))
def test_abstraction_admits_every_trace_of_random_programs(program, seed):
    check_admitted(program, seed)


def test_abstraction_admits_every_trace_of_many_overlapping_timers():
    rules = {f"{k}{x}{ms}": f"{k}({x}, {ms}ms)" for k in TIMERS for x in "xy" for ms in (10, 30)}
    check_admitted(program(rules), seed=2, scans=600)
