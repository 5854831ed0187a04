"""Binary AIGER, which ABC and other model checkers read. An output is true in a bad state."""

from collections.abc import Sequence
from pathlib import Path

from interlocking.proof.aig import Aig


def write_aiger(path: Path, aig: Aig, outputs: Sequence[int], names: Sequence[str] = ()) -> list[int]:
    """Writes what the outputs depend on, with symbols if they have names. Returns the file's inputs."""
    nodes = aig.cone(outputs)
    leaves = [2 * node for node in nodes if aig.gates[node] is None]
    # ABC cannot report a trace of a circuit without inputs.
    inputs = [leaf for leaf in leaves if leaf not in aig.latches] or [aig.input("unused")]
    latches = [leaf for leaf in leaves if leaf in aig.latches]
    gates = {2 * node: gate for node in nodes if (gate := aig.gates[node])}
    number = {old: 2 * new for new, old in enumerate((0, *inputs, *latches, *gates))}

    lines = [f"aig {len(number) - 1} {len(inputs)} {len(latches)} {len(outputs)} {len(gates)}"]
    lines += (str(number[old & ~1] | old & 1) for old in (*map(aig.latches.__getitem__, latches), *outputs))
    data = bytearray("\n".join([*lines, ""]), "ascii")
    for literal, (a, b) in gates.items():
        high, low = number[a & ~1] | a & 1, number[b & ~1] | b & 1
        if high < low:
            high, low = low, high
        for delta in (number[literal] - high, high - low):
            while delta > 127:
                data.append(delta & 127 | 128)
                delta >>= 7
            data.append(delta)
    if names:
        data += _symbols(i=[aig.names[i] for i in inputs], l=[aig.names[i] for i in latches], o=names)
    path.write_bytes(data)
    return inputs


def _symbols(**kinds: Sequence[str]) -> bytes:
    """Checkers want every symbol to be one word, and unlike any other."""
    lines, taken = [], set()
    for kind, names in kinds.items():
        for position, name in enumerate(names):
            word = "_".join(name.split())
            if word in taken:
                word += f"#{kind}{position}"
            taken.add(word)
            lines.append(f"{kind}{position} {word}\n")
    return "".join(lines).encode()
