"""Design checks."""

from dataclasses import dataclass

from interlocking.files.errors import Place
from interlocking.site.site import Site
from interlocking.site.table import ControlTable


@dataclass(frozen=True)
class Finding:
    code: str
    error: bool
    place: Place
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {'error' if self.error else 'warning'} {self.code}: {self.text}"


def design_findings(site: Site, table: ControlTable) -> list[Finding]:
    return []
