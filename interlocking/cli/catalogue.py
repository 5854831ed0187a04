"""Every command, in the order of work. Help and docs/commands.md are made from this and the commands' options.

Each name is a module of this package, with a function `command` or a group `app`.
"""

from typing import NamedTuple


class Entry(NamedTuple):
    summary: str
    examples: tuple[str, ...]  # what follows `interlocking`
    finding: str = ""  # when it exits 1
    doing: str = ""  # its progress until it tells more. A command without this shows none


def _entry(summary: str, *examples: str, finding: str = "", doing: str = "") -> Entry:
    return Entry(summary, examples, finding, doing)


_SITE, _RECORD = "reading the site", "reading the record"
_WIRED = "config/junction --io io_maps/junction.yaml"

GROUPS: dict[str, dict[str, Entry]] = {
    "Start": {
        "demo": _entry(
            "Run a site with emulated trams, and open its panel",
            "demo",
            "demo grand-union --for 5min",
            finding="there was an accident, the runtime ended, or no tram got through in the time of --for",
            doing=_SITE,
        ),
        "new": _entry("Start a site from a small working one", "new depot"),
        "import": _entry(
            "Draft a site from OpenStreetMap or railML",
            "import trams.osm",
            "import trams.osm --near 60.1699,24.9386 -o site.yaml",
            doing="reading the layout",
        ),
        "schema": _entry("Print a JSON Schema, so that an editor can check a file", "schema site"),
    },
    "Design": {
        "check": _entry(
            "Find the mistakes in a site and its I/O map",
            "check config/junction",
            f"check {_WIRED}",
            finding="the design has an error, or the map does not fit the site",
            doing=_SITE,
        ),
        "draw": _entry(
            "Draw the track diagram",
            "draw config/junction -o junction.svg",
            "draw config/junction --watch",
            doing=_SITE,
        ),
        "table": _entry(
            "Print the control table",
            "table config/junction",
            "table config/junction --format xlsx -o table.xlsx",
            doing=_SITE,
        ),
        "ladder": _entry(
            "Print the logic, or export it for a PLC",
            "ladder config/junction",
            "ladder config/junction --format plcopen",
            doing=_SITE,
        ),
        "diff": _entry(
            "Show what a change to a site does",
            "diff config/east-croydon-2012 config/east-croydon",
            finding="the sites differ",
            doing="reading the old site",
        ),
    },
    "Verify": {
        "prove": _entry(
            "Prove that trams can have no accident, or show how they can",
            "prove config/junction",
            "prove config/block-west config/block-east",
            finding="the result is anything but `proved`",
            doing=_SITE,
        ),
        "test": _entry(
            "Run scenarios or random traffic",
            "test config/junction",
            "test --random config/junction --for 10min",
            finding="a scenario or the random run failed",
            doing="finding the scenarios",
        ),
        "pack": _entry(
            "Write the documents for a checker, an assessor and a tester",
            f"pack {_WIRED} -o pack",
            finding="the pack records an error, a failed test or a proof that did not succeed",
            doing=_SITE,
        ),
    },
    "Wire": {
        "tags": _entry(
            "List the inputs and outputs, or draft an I/O map",
            "tags config/junction -o list.xlsx",
            "tags config/junction -o io.yaml",
            doing=_SITE,
        ),
        "schedule": _entry(
            "Print what passes a gate, for the other party to sign",
            "schedule config/street-junction io_maps/street-junction.traffic.yaml",
            doing=_SITE,
        ),
        "certificate": _entry("Make a certificate for OPC UA", "certificate client"),
        "emulate": _entry(
            "Stand in for the field devices, with trams behind them",
            f"emulate {_WIRED}",
            finding="there was an accident",
            doing=_SITE,
        ),
        "io": _entry(
            "Watch the devices' live values",
            "io io_maps/junction.yaml --once",
            finding="a device does not answer --once or --browse",
        ),
        "commission": _entry(
            "Test the wiring, point by point",
            f"commission {_WIRED} --sheet wiring-test.xlsx",
            finding="a point has not passed, or an output could not be turned off",
            doing=_SITE,
        ),
    },
    "Put into service": {
        "build": _entry(
            "Seal a proved site and its I/O map in one file",
            f"build {_WIRED} -o junction.build",
            finding="the proof did not succeed, so nothing was built",
            doing=_SITE,
        ),
        "run": _entry(
            "Run the interlocking",
            "run junction.build --state state",
            f"run {_WIRED} --state state",
        ),
        "gate": _entry(
            "Serve a traffic controller or SCADA", "gate io_maps/street-junction.traffic.yaml --state state"
        ),
        "panel": _entry("Serve the control-room page", "panel --state state"),
        "user": _entry(
            "Add, remove and list the panel's users",
            "user add night-shift --role controller --state state",
            "user list --state state",
            "user remove night-shift --state state",
        ),
    },
    "Look into a running site": {
        "status": _entry("Show devices, restrictions and alarms", "status --state state"),
        "why": _entry(
            "Explain a signal, a route or any tag",
            "why S1 --state state",
            "why S1 --state state --at 10min",
            doing="looking for the reason",
        ),
        "log": _entry(
            "Show the record of events", "log --state state --since 1h --tag 'P1.*'", doing=_RECORD
        ),
        "report": _entry(
            "Sum up a shift or a month",
            "report --state state --since 8h",
            "report --state state --month 2026-12 -o december.html",
            doing=_RECORD,
        ),
        "replay": _entry(
            "Check the record, or try other logic on it",
            "replay --state state",
            "replay config/junction --state state",
            finding="the record has a gap or an altered or missing row, or the site's outputs would have differed",
            doing=_RECORD,
        ),
    },
}
ENTRIES = {name: entry for group in GROUPS.values() for name, entry in group.items()}
