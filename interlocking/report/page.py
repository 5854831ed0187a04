"""A report as one page of HTML, with its plots inline."""

from collections.abc import Mapping
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from interlocking.files.errors import printable
from interlocking.report import plots
from interlocking.report.figures import Report
from interlocking.report.tables import KINDS, POINTS, attention, coverage, heading, tables

STYLE = Path(__file__).with_name("report.css")
_TEMPLATES = Environment(
    loader=FileSystemLoader(STYLE.parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: (
        printable(value) if type(value) is str else value
    ),  # a macro's markup is a subclass
)


def as_refusal(reason: str, chooser: Mapping[str, str]) -> str:
    """The panel's chooser of spans, and why there is no report under it."""
    return _TEMPLATES.get_template("report.html").render(site="", chooser=chooser, reason=reason)


def as_html(report: Report, chooser: Mapping[str, str] | None = None) -> str:
    """It needs no other file. With the panel's `chooser` of spans, it takes its style from the panel instead."""
    plotter = plots.Plotter(report)
    drawn = {title: list(plotter.of_places(kind)) for kind, (title, _, _) in KINDS.items()}
    return _TEMPLATES.get_template("report.html").render(
        site=report.site,
        chooser=chooser,
        heading=heading(report),
        coverage=list(coverage(report)),
        attention=list(attention(report)),
        tables=list(tables(report)),
        plots=drawn | {POINTS: plotter.of_points()},
        frame=plots,
    )
