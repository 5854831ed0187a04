"""The junctions of a map: their list, and the draft of one."""

from collections import Counter
from math import inf

from interlocking.exchange.draft import Draft
from interlocking.exchange.osm.geometry import degrees, distance_m, project
from interlocking.exchange.osm.network import Node, find_junctions
from interlocking.exchange.osm.omissions import left_out
from interlocking.exchange.osm.pieces import Pieces, centre
from interlocking.exchange.osm.propose import Proposal
from interlocking.exchange.osm.read import TRAMWAYS, Map
from interlocking.files.errors import printable, unusable

NEAR_M = 250
STOP_M = 500  # a stop further away than this says little of where a junction is
_MOST_NAME, _MOST_NAMES = 60, 3
CREDIT = "Map data © OpenStreetMap contributors, under the ODbL: https://www.openstreetmap.org/copyright"


def _junctions(found: Map) -> list[list[Node]]:
    if junctions := find_junctions(found):
        return junctions
    if not found.tramways:
        raise unusable(found.file, f"no way has {' or '.join(f'railway={kind}' for kind in TRAMWAYS)}")
    if not any(node in found.places for way in found.tramways for node in way.nodes):
        raise unusable(
            found.file, "it has tramways but none of their nodes: export the ways with their nodes"
        )
    raise unusable(found.file, "its tramways have no points and no diamonds")


def _place(nodes: list[Node]) -> str:
    return "{:.5f},{:.5f}".format(*degrees(centre(nodes)))


def _size(pieces: Pieces) -> str:
    points, diamonds = pieces.count("points"), pieces.count("diamond")
    return f"{points} set{'s' * (points != 1)} of points, {diamonds} diamond{'s' * (diamonds != 1)}"


def _stops(found: Map) -> list[tuple[complex, str]]:
    """Named stops on the track, which are how people know a junction."""
    on_track = {node for way in found.tramways for node in way.nodes}
    return [
        (project(*found.places[node]), printable(tags["name"][:_MOST_NAME]))
        for node, tags in found.tags.items()
        if node in on_track
        and tags.get("name")
        and (tags.get("railway") == "tram_stop" or tags.get("public_transport") == "stop_position")
    ]


def _landmark(nodes: list[Node], stops: list[tuple[complex, str]]) -> str:
    middle = centre(nodes)
    away_m, name = min(((distance_m(middle, point), name) for point, name in stops), default=(inf, ""))
    return f", {away_m:.0f} m from {name}" if away_m <= STOP_M else ""


def _extent(nodes: list[Node]) -> str:
    """Tracks that lead away tell a crossover from a junction of lines."""
    tracks = sum(arm.nodes[-1] not in nodes for node in nodes for arm in node.arms)
    across_m = max(distance_m(one.point, other.point) for one in nodes for other in nodes)
    return f", {tracks} track{'s' * (tracks != 1)} in or out" + f", {across_m:.0f} m across" * (across_m >= 1)


def _streets(nodes: list[Node]) -> str:
    """What the ways through it are called, the commonest first: a street or a line, as the mappers chose."""
    at = {node.id for node in nodes}
    ways = (way for node in nodes for arm in node.arms for way in arm.stretch.ways)
    called = (way.tags.get("name") or way.tags.get("ref") for way in ways if not at.isdisjoint(way.nodes))
    names = Counter(printable(name[:_MOST_NAME]) for name in called if name).most_common(_MOST_NAMES)
    return f", on {' / '.join(name for name, _ in names)}" if names else ""


def _link(nodes: list[Node]) -> str:
    """Only ever printed."""
    return "https://www.openstreetmap.org/?mlat={:.5f}&mlon={:.5f}&zoom=18".format(*degrees(centre(nodes)))


def list_junctions(found: Map) -> list[str]:
    """A line for each, the largest first, which begins with what `--near` takes."""
    junctions = sorted(_junctions(found), key=len, reverse=True)
    stops = _stops(found)
    return [
        f"{_place(nodes)}  {_size(Pieces(nodes))}{_landmark(nodes, stops)}{_streets(nodes)}{_extent(nodes)}"
        f"  {_link(nodes)}"
        for nodes in junctions
    ]


def draft_junction(found: Map, latitude: float, longitude: float) -> Draft:
    point, junctions = project(latitude, longitude), _junctions(found)

    def away_m(nodes: list[Node]) -> float:
        # The middle counts too: it is what the list gives, and may lie nearer to another junction's points.
        return min(distance_m(point, each) for each in (centre(nodes), *(node.point for node in nodes)))

    nodes = min(junctions, key=away_m)
    if away_m(nodes) > NEAR_M:
        cause = f"no junction is within {NEAR_M} m of latitude {latitude}, longitude {longitude}"
        raise unusable(found.file, f"{cause}: the nearest is at {_place(nodes)}")
    proposal = Proposal(nodes, f"Junction at {_place(nodes)}")
    draft = proposal.draft
    draft.heading = [
        f"Drafted from {found.file.name}: {_size(proposal.pieces)}. A map is no survey, so check each guess.",
        CREDIT,
    ]
    draft.left_out = left_out(found, proposal.covered_m)
    if others := len(junctions) - 1:
        draft.left_out.append(
            f"{others} other junction{'s' * (others > 1)}, and the track beyond the approaches"
        )
    draft.left_out.append("Roads, footways and all else that is not tram track")
    return draft
