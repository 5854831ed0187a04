"""Small layouts that are awkward in one way each."""

from interlocking.site.site import parse_site


def site(track, links, signals, more=""):
    """Pieces starting with P are points and those with X diamonds. `A.b-B.a` is a link, `S=A.b` a signal."""
    lines = ["format: 1", "name: Test", "track:"]
    for entry in track.split():
        name, _, keys = entry.partition(":")
        kind = {"P": "points", "X": "diamond"}.get(name[0], "plain")
        length = "" if "length" in keys else f", length: {60 if kind == 'plain' else 15}m"
        extra = "".join(f", {pair.replace('=', ': ')}" for pair in keys.split(",") if pair)
        lines.append(f"  {name}: {{kind: {kind}{length}{extra}}}")
    lines.append("links: [" + ", ".join(f"[{link.replace('-', ', ')}]" for link in links.split()) + "]")
    pairs = (
        signal.replace(",", ", ").replace(":", ": ").split("=") for signal in signals.split(";") if signal
    )
    lines.append("signals: {" + ", ".join(f"{name.strip()}: {{at: {end}}}" for name, end in pairs) + "}")
    return parse_site("\n".join(lines) + "\n" + more)


LAYOUTS = {
    "ring": ("A B C", "A.b-B.a B.b-C.a C.b-A.a", "S1=A.b; S2=B.b; S3=C.b"),
    "reversing loop": ("A P L M", "A.b-P.toe P.normal-L.a L.b-M.a M.b-P.reverse", "S1=A.b; S2=L.b"),
    "double slip": (
        "A B P1:section=Z P2:section=Z C D",
        "A.b-P1.normal B.b-P1.reverse P1.toe-P2.toe P2.normal-C.a P2.reverse-D.a",
        "S1=A.b; S2=B.b",
    ),
    "crossover": (
        "A P1 B C P2:works_with=P1 D",
        "A.b-P1.toe P1.normal-B.a P1.reverse-P2.reverse C.b-P2.normal P2.toe-D.a",
        "S1=A.b; S2=C.b",
    ),
    "scissors": (
        "A P1 E P2 B C P3 F P4 D X",
        "A.b-P1.toe P1.normal-E.a E.b-P2.normal P2.toe-B.a C.b-P3.toe P3.normal-F.a F.b-P4.normal P4.toe-D.a "
        "P1.reverse-X.a1 X.b1-P4.reverse P3.reverse-X.a2 X.b2-P2.reverse",
        "S1=A.b; S2=C.b",
    ),
    "two ways round": (
        "A P1 B C P2 D",
        "A.b-P1.toe P1.normal-B.a P1.reverse-C.a B.b-P2.normal C.b-P2.reverse P2.toe-D.a",
        "S1=A.b",
    ),
    "figure of eight": ("A X L B", "A.b-X.a1 X.b1-L.a L.b-X.a2 X.b2-B.a", "S1=A.b"),
    "figure of eight, further on": ("A C X L B", "A.b-C.a C.b-X.a1 X.b1-L.a L.b-X.a2 X.b2-B.a", "S1=A.b"),
    "converging overlaps": (
        "A B C D P E",
        "A.b-B.a C.b-D.a B.b-P.normal D.b-P.reverse P.toe-E.a",
        "S1=A.b; S2=B.b; S3=C.b; S4=D.b",
    ),
    "tight clearance": (
        "A P:clearance=8m N:length=10m B R:length=10m C",
        "A.b-P.toe P.normal-N.a N.b-B.a P.reverse-R.a R.b-C.a",
        "S1=A.b",
    ),
    "spring points": (
        "A P:worked=spring B C",
        "A.b-P.toe P.normal-B.a P.reverse-C.a",
        "S1=A.b; S2=C.a",
    ),
}
