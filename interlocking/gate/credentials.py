"""The OPC UA server's certificate and key, and the certificates of the clients that it trusts."""

from dataclasses import dataclass
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from interlocking.field.certificate import application_uri, load_certificate, load_key
from interlocking.files.errors import unusable
from interlocking.gate.schema import OpcUaServer


@dataclass(frozen=True)
class Credentials:
    certificate: x509.Certificate
    key: RSAPrivateKey
    uri: str
    trusted: frozenset[x509.Certificate]


def load_credentials(server: OpcUaServer, folder: Path) -> Credentials | None:
    """None for a server without security. `folder` is the gate map's."""
    if server.security == "none":
        return None
    certificate = load_certificate(folder / server.certificate)
    if not (uri := application_uri(certificate)):
        raise unusable(folder / server.certificate, "it names no application URI, which OPC UA needs")
    trusted = frozenset(load_certificate(folder / file) for file in server.trust)
    return Credentials(certificate, load_key(folder / server.private_key, certificate), uri, trusted)
