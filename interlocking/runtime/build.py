"""A build: all that the vital process knows of a site, in one sealed file of text.

Line 1 is the seal, in JSON: the format, the SHA-256 of the other lines, and any Ed25519 key and its signature.
Line 2 is the site, in JSON. Line 3 is the rungs, as `ladder.store` writes them. Line 4 is channel B, in base 64.
"""

import hashlib
import json
from base64 import b64decode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from interlocking.files.errors import unusable
from interlocking.ladder.load import loaded
from interlocking.ladder.operation import Alarm, Command
from interlocking.ladder.program import Program

FORMAT = 1
# The first builds have no priorities. These alarms of theirs are high, and the rest medium.
_HIGH = (".passed", ".set_back", ".run_off", ".endangered", ".overrun")


@dataclass(frozen=True)
class Build:
    digest: str  # its name
    signer: str  # the public key, in hexadecimal, if it is signed
    name: str
    file: str
    text: str  # of the site file
    cycle_ms: int
    fingerprint: str
    proof: Mapping[str, Any] | None
    warnings: Sequence[str]
    commands: Mapping[str, Command]
    alarms: Mapping[str, Alarm]
    gates: Mapping[str, Mapping[str, list[str]]]  # what each `exposes` and `accepts`
    io: Mapping[str, Any]  # as `field.devices` reads it
    program: Program
    stored_program: bytes
    wasm: bytes
    timezone: str = "UTC"


def signed_text(digest: str) -> bytes:
    return f"interlocking build {digest}".encode()


def seal_line(version: int, digest: str, key: bytes, signature: bytes) -> bytes:
    seal = {"interlocking_build": version, "sha256": digest, "key": key.hex(), "signature": signature.hex()}
    return json.dumps(seal, separators=(",", ":")).encode()


def digest_of(version: int, body: bytes) -> str:
    digest = hashlib.sha256(b"%d\n" % version)
    digest.update(body)
    return digest.hexdigest()


def parse_build(data: bytes, source: object) -> Build:
    try:
        line, _, body = data.partition(b"\n")
        seal = json.loads(line)
        version, key, signature = (
            seal["interlocking_build"],
            *map(bytes.fromhex, (seal["key"], seal["signature"])),
        )
        if line != seal_line(version, digest := digest_of(version, body), key, signature):
            raise ValueError("its seal does not fit")
        if key or signature:
            Ed25519PublicKey.from_public_bytes(key).verify(signature, signed_text(digest))
        if version > FORMAT:
            raise unusable(source, f"build format {version} is newer than {FORMAT}: upgrade interlocking")
        text, rungs, wasm, _ = body.split(b"\n")
        del data, body  # a large site is tens of megabytes
        site = json.loads(text)
        site["commands"] = {each["tag"]: Command(**each) for each in site["commands"]}
        for each in site["alarms"]:
            each.setdefault("priority", "high" if each["tag"].endswith(_HIGH) else "medium")
        site["alarms"] = {each["tag"]: Alarm(**each) for each in site["alarms"]}
        return Build(
            digest, key.hex(), **site, program=loaded(rungs), stored_program=rungs, wasm=b64decode(wasm)
        )
    except (ValueError, LookupError, TypeError, RecursionError, InvalidSignature):
        raise unusable(source, "this is not a build, or it has been changed since it was built") from None
