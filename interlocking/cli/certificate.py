"""`certificate`: an OPC UA application certificate with its key."""

from pathlib import Path
from typing import Annotated

import typer

from interlocking.field.certificate import application_uri, load_certificate, thumbprint
from interlocking.files.errors import printable
from interlocking.maps.certify import DEFAULT_DAYS, make_certificate


def command(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="Writes NAME.der and NAME.key.")],
    host: Annotated[
        list[str] | None,
        typer.Option(
            help="A name or address of this machine. May be repeated.", show_default="its host name"
        ),
    ] = None,
    uri: Annotated[str, typer.Option(help="The application URI.", show_default="from host and NAME")] = "",
    days: Annotated[
        int, typer.Option(min=1, max=36500, help="For how many days it is valid.")
    ] = DEFAULT_DAYS,
) -> None:
    """Make a certificate for an OPC UA client or server."""
    certificate_path, key_path = make_certificate(name, host or (), uri, days)
    certificate = load_certificate(certificate_path)
    for title, text in (
        ("certificate", f"{certificate_path} (give this to the other side to trust)"),
        ("private key", f"{key_path} (keep this secret)"),
        ("URI", application_uri(certificate)),
        ("valid until", f"{certificate.not_valid_after_utc:%Y-%m-%d}"),
        ("thumbprint", thumbprint(certificate)),
    ):
        print(f"{title:<13}{printable(text)}")
