"""A gate map: the site says which tags may pass a gate, and this says where."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from interlocking.field.address import WRITABLE_TABLES, Address
from interlocking.files.document import Document, Keys
from interlocking.files.errors import InputError, Problem, unknown
from interlocking.files.text import read_text
from interlocking.gate.board import STALE_MS
from interlocking.gate.schema import HEALTHY, GateFile, ModbusServer, OpcUaServer
from interlocking.maps.consistency import Faults
from interlocking.maps.fit import device_warnings, timing_errors
from interlocking.maps.iomap import IoMap, embedded_map
from interlocking.maps.salvage import DevicesSalvage

CONTACT_CYCLE_MS = 25  # how often the racks of contacts are read and written


@dataclass(frozen=True)
class GateMap:
    document: Document[GateFile]
    contacts: IoMap

    @property
    def spec(self) -> GateFile:
        return self.document.value

    def warnings(self) -> Iterator[Problem]:
        yield from device_warnings(self.contacts)
        if self.spec.opcua_server and self.spec.opcua_server.security == "none":
            cause = "the OPC UA server has no security: any allowed address can read it"
            yield Problem(self.document.place("opcua_server", "security"), cause)

    def cycle_warnings(self, cycle_ms: int) -> Iterator[Problem]:
        if 2 * cycle_ms > STALE_MS:
            cause = f"the site's cycle is too long for a gate, whose state is stale after {STALE_MS} ms"
            yield Problem(self.document.place("gate"), cause)

    def require_fit(self, exposes: Collection[str], accepts: Collection[str]) -> None:
        """Raises InputError unless the site lets every mapped tag pass, in that direction."""
        faults = []
        for way, allowed in (("exposes", exposes), ("accepts", accepts)):
            for keys, tag in mapped(self.spec, way):
                if tag not in allowed:
                    cause = f"not among what the site's gate '{self.spec.gate}' {way}"
                    faults.append((keys, f"{cause}: {unknown('tag', tag, allowed)}"))
        _refuse(self.document, faults)


def mapped(spec: GateFile, way: str) -> Iterator[tuple[Keys, str]]:
    """Each use of a site's tag that the map `exposes`, or `accepts`."""
    kind = "outputs" if way == "exposes" else "inputs"
    for name, device in spec.devices.items():
        tags = (tag for tag in getattr(device, kind) if (tag, kind) != (HEALTHY, "outputs"))
        yield from ((("devices", name, kind, tag), tag) for tag in tags)
    if spec.modbus_server:
        yield from ((("modbus_server", way, tag), tag) for tag in getattr(spec.modbus_server, way))
    if spec.opcua_server:
        yield from ((("opcua_server", way, n), tag) for n, tag in enumerate(getattr(spec.opcua_server, way)))


class _Salvage(DevicesSalvage[GateFile]):
    schema = GateFile
    stand_ins = {"format": "1", "gate": "gate", "listen": "127.0.0.1:1"}  # noqa: RUF012

    def entry(self, keys: Keys) -> Keys:
        if keys[:1] in (("modbus_server",), ("opcua_server",)):
            return keys[:3] if keys[1:2] in (("exposes",), ("accepts",)) else keys[:1]
        return super().entry(keys)


def load_gate_map(path: Path) -> GateMap:
    return parse_gate_map(read_text(path), str(path))


def parse_gate_map(text: str, file: str) -> GateMap:
    return _Salvage(text, file).read(_checked)


def _checked(document: Document[GateFile]) -> GateMap:
    contacts = embedded_map(document, document.value.devices)
    _refuse(document, list(_faults(document.value, contacts)), *timing_errors(contacts, CONTACT_CYCLE_MS))
    return GateMap(document, contacts)


def _refuse(document: Document[GateFile], faults: list[tuple[Keys, str]], *others: Problem) -> None:
    if faults or others:
        raise InputError(*others, *(Problem(document.place(*keys), cause) for keys, cause in faults))


def _faults(spec: GateFile, contacts: IoMap) -> Faults:
    if not (spec.devices or spec.modbus_server or spec.opcua_server):
        yield (), "the gate has no way out: give it devices, a modbus_server or an opcua_server"
    for keys, tag in (*mapped(spec, "exposes"), *mapped(spec, "accepts")):
        if tag == HEALTHY:
            yield keys, f"'{HEALTHY}' is the gate's own tag, so no tag of the site can pass by that name"
    writers: dict[str, Keys] = {}
    for keys, tag in mapped(spec, "accepts"):
        if writers.setdefault(tag, keys) != keys:
            yield keys, f"{tag} is accepted under {writers[tag][0]} already, and a tag has one writer"
    for tag in spec.min_pulse:
        if tag not in contacts.outputs or tag == HEALTHY:
            yield ("min_pulse", tag), unknown("exposed contact", tag, {*contacts.outputs} - {HEALTHY})
    if spec.modbus_server:
        yield from ((("modbus_server", *keys), cause) for keys, cause in _modbus_faults(spec.modbus_server))
    if spec.opcua_server:
        yield from ((("opcua_server", *keys), cause) for keys, cause in _opcua_faults(spec.opcua_server))
    if spec.modbus_server and spec.opcua_server and spec.modbus_server.listen == spec.opcua_server.listen:
        yield ("opcua_server", "listen"), f"the modbus_server listens on {spec.modbus_server.listen} already"


def _modbus_faults(server: ModbusServer) -> Faults:
    bits: list[tuple[Keys, Address]] = [(("healthy",), server.healthy)] if server.healthy else []
    bits += [(("exposes", tag), at) for tag, at in server.exposes.items()]
    bits += [(("accepts", tag), at) for tag, at in server.accepts.items()]
    if server.heartbeat and server.heartbeat.is_bit:
        yield ("heartbeat",), "the heartbeat needs a whole register, such as 'ir 0'"
    written = {at.whole for at in server.accepts.values()}
    owners: dict[Address, Keys] = {}
    for keys, at in bits:
        if not at.is_bit:
            yield keys, f"{keys[-1]}: a register needs a bit, as in '{at}.0'"
        elif owners.setdefault(at, keys) != keys:
            yield keys, f"{at} is used for both {owners[at][-1]} and {keys[-1]}"
        elif at.whole == server.heartbeat:
            yield keys, f"{keys[-1]}: {at.whole} is the heartbeat"
        elif keys[0] == "accepts" and at.table not in WRITABLE_TABLES:
            yield keys, f"{keys[-1]}: a client cannot write {at}; use coil or hr"
        elif keys[0] != "accepts" and at.bit is not None and at.whole in written:
            yield keys, f"{keys[-1]}: clients write {at.whole}, so it holds accepted tags only"


def _opcua_faults(server: OpcUaServer) -> Faults:
    for number, tag in enumerate(server.exposes):
        if tag in server.exposes[:number] or tag in server.accepts:
            yield ("exposes", number), f"{tag} is listed twice"
    needed = ("certificate", "private_key", "trust")
    if server.security == "none":
        for key in (*needed, "accepts"):
            if getattr(server, key):
                yield (key,), f"'{key}' needs 'security: sign-and-encrypt'"
    elif missing := [f"'{key}'" for key in needed if not getattr(server, key)]:
        yield (), f"needs {', '.join(missing)} (see `interlocking certificate`), or 'security: none'"
