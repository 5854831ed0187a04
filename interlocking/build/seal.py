"""Writes a build. It holds no time and no folder's name, so the same sources give the same bytes."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from interlocking.build.wasm import wasm_of
from interlocking.files.errors import Place, Problem
from interlocking.ladder.store import fingerprint, to_json
from interlocking.maps.iomap import IoMap
from interlocking.principles.logic import Logic
from interlocking.runtime.build import FORMAT, digest_of, seal_line, signed_text


def _local(place: Place) -> Place:
    return Place(Path(place.file).name, place.line)


def sealed(
    logic: Logic,
    io_map: IoMap,
    warnings: Sequence[Problem] = (),
    proof: Mapping[str, Any] | None = None,
    key: Ed25519PrivateKey | None = None,
) -> bytes:
    spec, document = logic.site.spec, logic.site.document
    rungs = tuple(
        replace(rung, place=_local(rung.place)) if rung.place else rung for rung in logic.program.rungs
    )
    site = {
        "name": spec.name,
        "file": Path(document.file).name,
        "text": document.text,
        "timezone": spec.timezone,
        "cycle_ms": spec.cycle,
        "fingerprint": fingerprint(logic.program),
        "proof": proof,
        "warnings": [str(Problem(_local(each.place), each.cause)) for each in warnings],
        "commands": list(map(asdict, logic.commands.values())),
        "alarms": list(map(asdict, logic.alarms.values())),
        "gates": {
            name: {"exposes": gate.exposes, "accepts": gate.accepts} for name, gate in spec.gates.items()
        },
        "io": io_map.stored(),
    }
    texts = (
        json.dumps(part, separators=(",", ":"))
        for part in (site, to_json(replace(logic.program, rungs=rungs)))
    )
    body = b"\n".join([*map(str.encode, texts), b64encode(wasm_of(logic.program)), b""])
    digest = digest_of(FORMAT, body)
    signed = (key.public_key().public_bytes_raw(), key.sign(signed_text(digest))) if key else (b"", b"")
    return b"\n".join([seal_line(FORMAT, digest, *signed), body])
