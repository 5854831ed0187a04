"""The pictures of the guides, as `draw` gives them to a reader: with their design findings."""

from pathlib import Path

from docs.generate.blocks import blocks
from interlocking.drawing.paper import drawing_svg
from interlocking.exchange.osm.junctions import draft_junction
from interlocking.exchange.osm.read import read_osm
from interlocking.principles.assemble import build_logic
from interlocking.site.checks import design_findings
from interlocking.site.site import parse_site

_MILL_CROSS = 55.99999, 2.99958


def _drawn(text: str) -> str:
    logic = build_logic(parse_site(text))
    findings = design_findings(logic.site, logic.table, logic.program)
    return drawing_svg(logic.site, logic.table, logic.program, findings) + "\n"


def pictures(docs: Path) -> dict[Path, str]:
    draft = draft_junction(read_osm(docs / "guides/town.osm"), *_MILL_CROSS)
    [surveyed] = (
        block for block in blocks(docs / "guides/design.md") if block.marks.get("file") == "mill/site.yaml"
    )
    return {
        docs / "images/guide-draft.svg": _drawn(draft.text()),
        docs / "images/guide-surveyed.svg": _drawn(surveyed.text),
        docs / "images/east-croydon.svg": _drawn(
            (docs.parent / "config/east-croydon-2012/site.yaml").read_text(encoding="utf-8")
        ),
    }
