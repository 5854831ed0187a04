"""The track diagram as a file of its own: black on white, with every signal at rest."""

from collections.abc import Container, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

from interlocking.drawing.diagram.canvas import add, text_width
from interlocking.drawing.diagram.draw import draw
from interlocking.drawing.diagram.findings import severity, tag
from interlocking.drawing.diagram.rails import label_of
from interlocking.files.errors import printable
from interlocking.ladder.program import Program
from interlocking.site.checks import Finding
from interlocking.site.remarks import credit
from interlocking.site.schema.site_file import Hint
from interlocking.site.site import Site
from interlocking.site.table import ControlTable

_SVG = "http://www.w3.org/2000/svg"
_NARROWEST_PX, _MARGIN_PX = 680, 20
_KEY = "Arrows show one-way traffic. Ticks are section joints. Thin track is not detected. Not to scale."
# What a head shows on paper: its most restrictive aspect, and a mark in each small light to tell which it is.
_AT_REST = ("at_stop", "stop_lit", "train_stop_raised", "call_on", "indicator_left", "indicator_right")
# Every rule is scoped, because a page that embeds the drawing takes its styles too.
_STYLES = {
    "": 'fill: none; font: 12px "Liberation Sans", Arial, Helvetica, sans-serif; background: #fff',
    "text": "fill: #000; text-anchor: middle; dominant-baseline: central",
    ".section text": "fill: #555",
    ".rail": "stroke: #000; stroke-width: 3; stroke-linejoin: round",
    ".undetected": "stroke-width: 1.3",
    ".onward": "stroke-dasharray: 2.5 3",
    ".boundary, .buffer, .parapet": "stroke: #000; stroke-width: 2",
    ".parapet-shade": "stroke: #fff; stroke-width: 6",
    ".joint": "stroke: #000; stroke-width: 1.2",
    ".traffic": "fill: #000",
    ".leader": "stroke: #777; stroke-width: .8",
    ".bar": "stroke: #000; stroke-width: 3.5",
    ".tee": "font-size: 16px; font-weight: bold",
    ".way": "font-style: italic",
    ".error": "color: #c01818",
    ".warning": "color: #9a5b00",
    ".accepted": "color: #3d6a99",
    ".found": "stroke: currentColor; stroke-width: 1.6",
    ".tag": "fill: currentColor",
    "text.code": "fill: #fff; font-weight: bold",
    "text.note": "text-anchor: start",
    "text.title": "text-anchor: start; font-size: 16px; font-weight: bold",
    ".post, .head, .loop": "stroke: #000; stroke-width: 1.3",
    ".arrow": "fill: #000; stroke: #000",
    ".head, .loop, .distant .arrow": "fill: #fff",
    ".lamp": "fill: #000",
    "text.mark": "fill: #fff; font-size: 10px; font-weight: bold",
    ".foreign": "stroke-dasharray: 3 2",
    ".roadway": "stroke: #e2e2e2; stroke-width: 26; stroke-linejoin: round",
    ".lane": "stroke: #777; stroke-dasharray: 7 6",
    ".zebra": "stroke: #999; stroke-width: 16; stroke-dasharray: 3 4",
}


def _labelled(site: Site) -> Site:
    """Paper cannot be asked how points are worked, so it says so beside any that routes do not drive."""
    hints = {}
    for name, piece in site.track.points.items():
        hint = site.spec.diagram.get(name, Hint())
        kinds = [piece.worked] * (piece.worked in ("local", "spring", "hand")) + ["trap"] * piece.trap
        if kinds and hint.label is None:
            hints[name] = hint.model_copy(update={"label": f"{label_of(site, name)} ({' '.join(kinds)})"})
    spec = site.spec.model_copy(update={"diagram": site.spec.diagram | hints})
    return replace(site, document=replace(site.document, value=spec)) if hints else site


def _rest(item: Element, on: Container[str]) -> None:
    """Makes lasting whatever an item shows while just these slots are on."""
    for group in item.iter():
        terms = group.attrib["data-when"].split("|") if "data-when" in group.attrib else []
        if any(all((slot.lstrip("!") in on) != (slot[0] == "!") for slot in term.split()) for term in terms):
            del group.attrib["data-when"]


def _fixed(parent: Element) -> None:
    """Takes out what shows a state or takes a click."""
    parent.tag = parent.tag.rpartition("}")[2]
    for key in ("tabindex", "role", "aria-label"):
        parent.attrib.pop(key, None)
    parent[:] = [
        child for child in parent if "data-when" not in child.attrib and child.get("class") != "touch"
    ]
    for child in parent:
        _fixed(child)


def _wrapped(text: str, width: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] += f"{word} "
    return lines


def _notes(root: Element, findings: Sequence[Finding], at: complex, width: float) -> float:
    """The key, and each finding beside its number. Gives the foot of the sheet."""
    for number, finding in enumerate([None, *findings]):
        indent, text = 0, _KEY
        if finding:
            indent, text = 34, f"{finding.code} {severity(finding)}: {finding.text}"
            tag(root, finding, str(number), at + 13)
        for each in _wrapped(text, width - indent):
            add(root, "text", "note", each.strip(), x=at.real + indent, y=at.imag)
            at += 16j
        at += 4j
    return at.imag


def drawing_svg(site: Site, table: ControlTable, program: Program, findings: Sequence[Finding] = ()) -> str:
    """One `svg` element, which serves as a file or as part of a page."""
    root = fromstring(draw(_labelled(site), table, program, findings, live=False).svg)
    tags = (f"{signal}.{coil}" for signal in site.spec.signals for coil in _AT_REST)
    on = {str(program.index[name]) for name in tags if name in program.index}
    lights = ("item signal", "item distant") if site.rulebook.signals == "colour_lights" else ()
    for item in (item for item in root.iter() if item.get("class") in (*lights, "item indicator")):
        _rest(item, on)
    _fixed(root)
    left, top, width, height = map(float, root.attrib["viewBox"].split())
    width = max(width, _NARROWEST_PX, text_width(site.spec.name) * 1.5 + 2 * _MARGIN_PX)
    add(root, "text", "title", site.spec.name, x=left + _MARGIN_PX, y=top - 6)
    bottom = _notes(root, findings, complex(left + _MARGIN_PX, top + height + 8), width - 2 * _MARGIN_PX)
    for line in _wrapped(credit(site), width - 2 * _MARGIN_PX):
        if line:
            add(root, "text", "note", line.strip(), x=left + _MARGIN_PX, y=bottom)
            bottom += 16
    top -= 30
    root.attrib |= {
        "xmlns": _SVG,
        "class": "track-diagram",
        "width": f"{width:.0f}",
        "height": f"{bottom - top:.0f}",
    }
    root.set("viewBox", f"{left:.0f} {top:.0f} {width:.0f} {bottom - top:.0f}")
    SubElement(root, "title").text = printable(site.spec.name)
    SubElement(root, "style").text = "".join(
        ",".join(f".track-diagram {each}" for each in selectors.split(", ")) + f"{{{style}}}"
        for selectors, style in _STYLES.items()
    )
    return tostring(root, encoding="unicode")
