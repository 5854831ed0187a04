"""What the importer makes of a map's geometry."""

from pathlib import Path

import pytest

pytest.importorskip("osmium", reason="needs the extra `osm`")
pytest.importorskip("shapely", reason="needs the extra `osm`")

from interlocking.exchange.osm.junctions import draft_junction, list_junctions
from interlocking.exchange.osm.read import read_osm
from interlocking.files.errors import InputError
from tests.exchange.osm_maps import Sketch, checked, street_junction

HELSINKI = Path("/work/shared/data/helsinki/trams.osm")


def kinds(draft):
    found = [piece.get("kind") for piece in draft.site["track"].values()]
    return found.count("points"), found.count("diamond")


def routes(draft):
    logic, errors = checked(draft)
    assert errors == []
    return list(logic.table.routes.values())


def fork(side=1j, **options):
    return Sketch(**options).way(-200, 0, 200).way(0, 20 + 4 * side, 150 + 134 * side)


@pytest.mark.parametrize("origin", [(0.0, 0.0), (-37.8, 145.0), (63.4, -10.4)])
@pytest.mark.parametrize(("side", "hand", "bearing"), [(1j, "left", 45), (-1j, "right", 135)])
def test_hands_positions_and_bearings_are_true_at_any_latitude(tmp_path, origin, side, hand, bearing):
    draft = fork(side, origin=origin).draft(tmp_path)
    track = draft.site["track"]
    assert track["P1"]["reverse"] == hand
    assert track["In1"]["position"] == pytest.approx([-40, 0], abs=0.3)
    assert sorted(draft.site["bearings"].values()) == sorted([270, 90, bearing])
    [turning] = [route for route in routes(draft) if route.points == {"P1": "reverse"}]
    assert draft.site["bearings"][f"{turning.steps[-1].piece}.b"] == bearing


def test_lengths_add_up_to_the_track_on_the_map(tmp_path):
    draft = Sketch().way(-200, 0, 40, 200).way(0, 150 + 40j).way(-110 - 40j, 40).draft(tmp_path)
    track = draft.site["track"]
    assert [track[name]["length"] for name in ("P1", "T1", "T2", "P2")] == ["6m", "23m", "5m", "6m"]


def test_a_way_drawn_backwards_gives_the_same_site(tmp_path):
    backwards = Sketch().way(200, 0, -200, oneway="-1").way(150 + 134j, 20 + 4j, 0, oneway="-1")
    assert backwards.draft(tmp_path).site == fork().draft(tmp_path).site


@pytest.mark.parametrize(
    ("east", "north"),
    [((-90, 90), (-90j, 90j)), ((-90, 0, 90), (-90j, 0, 90j)), ((-90, 0, 90), (-90j, 90j))],
    ids=["no node", "a shared node", "a node of one way"],
)
def test_a_diamond_leads_straight_across(tmp_path, east, north):
    draft = Sketch().way(*east).way(*north).draft(tmp_path)
    bearings = draft.site["bearings"]
    entry = {name: signal["at"].replace(".b", ".a") for name, signal in draft.site["signals"].items()}
    runs = {(bearings[entry[r.entry]], bearings[f"{r.steps[-1].piece}.b"]) for r in routes(draft)}
    assert (kinds(draft), runs) == ((0, 1), {(270, 90), (180, 0)})
    assert draft.guesses["track", "X1"]


@pytest.mark.parametrize(
    ("tags", "diamonds"),
    [
        ({"bridge": "yes"}, 0),
        ({"tunnel": "yes"}, 0),
        ({"layer": "-2"}, 0),
        ({"bridge": "no"}, 1),
        ({"tunnel": "building_passage"}, 1),
        ({"layer": "0"}, 1),
    ],
)
def test_track_on_another_level_makes_no_diamond(tmp_path, tags, diamonds):
    draft = fork().way(-20 - 90j, -20 + 90j, **tags).draft(tmp_path)
    assert kinds(draft) == (1, diamonds)
    assert any("above or below" in item for item in draft.left_out) == (not diamonds)


@pytest.mark.parametrize(("apart_m", "junctions"), [(44, 1), (46, 2)])
def test_points_within_45_m_are_one_junction(tmp_path, apart_m, junctions):
    sketch = Sketch((60.0, 25.0)).way(-200, 0, apart_m, 200).way(0, 150 + 40j).way(apart_m, 200 - 40j)
    assert len(list_junctions(read_osm(sketch.save(tmp_path)))) == junctions


def test_the_list_names_the_nearest_stop_on_the_track(tmp_path):
    sketch = Sketch().way(-200, -90, -40, -20, 0, 70, 900, 999).way(0, 150 + 40j).way(900, 999 + 40j)
    sketch.tag(-90, railway="tram_stop", name="Far").tag(70, public_transport="stop_position", name="A\tB")
    sketch.tag(-40, railway="tram_stop").tag(-20, highway="crossing", name="No stop")
    first, second = sorted(list_junctions(read_osm(sketch.save(tmp_path))))
    assert "0 diamonds, 70 m from A\\tB, 3 tracks" in first
    assert "0 diamonds, 3 tracks" in second


def test_joints_stand_clear_so_that_parallel_moves_do_not_conflict(tmp_path):
    sketch = Sketch().way(-99 + 6j, -30 + 6j, 99 + 6j).way(99, -30, -99)
    sketch.way(-30 + 6j, -20 + 3j, 60 - 30j).way(50 - 50j, -30)
    straight = [route for route in routes(sketch.draft(tmp_path)) if "reverse" not in route.points.values()]
    assert len(straight) == 2
    assert straight[0].name not in straight[1].conflicts


def test_a_tram_that_has_left_by_one_leg_does_not_foul_the_other(tmp_path):
    assert [route.fouling for route in routes(fork().draft(tmp_path))] == [(), ()]


def slip(oneway):
    return Sketch().way(-99, 0, 99, oneway=oneway).way(-99 - 20j, 0, 99 + 20j, oneway=oneway)


LOOP = (0, 10 - 3j, 20 - 12j, 32, 20 + 12j, 10 + 3j, 0)
LAYOUTS = {
    "two-way fork": (Sketch().way(-99, 0, 99, oneway="").way(0, 99 + 30j, oneway="no"), (1, 0), 4),
    "three-way": (Sketch().way(-99, 0, 99).way(0, 99 + 30j).way(0, 99 - 30j), (2, 0), 3),
    "one-way slip": (slip("yes").tag(0, railway="switch"), (2, 0), 4),
    "two-way slip": (slip("").tag(0, **{"railway:switch": "double_slip"}), (2, 0), 8),
    "three tracks crossing": (slip("yes").way(-99j, 0, 99j), (0, 3), 3),
    "turning loop": (Sketch().way(-99, 0, oneway="").way(*LOOP), (1, 0), 2),
    "untagged turning loop": (Sketch().way(-99, 0, oneway="").way(*LOOP, oneway=""), (1, 0), 2),
    "a way drawn twice": (fork().way(-200, 0, 200), (1, 0), 2),
    "a leg against the traffic": (Sketch().way(-99, 0, 99).way(99 + 30j, 0), (1, 0), 1),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_pass_the_design_checks(tmp_path, name):
    sketch, pieces, count = LAYOUTS[name]
    draft = sketch.draft(tmp_path)
    assert (kinds(draft), len(routes(draft))) == (pieces, count)


@pytest.mark.parametrize(("length_m", "signals"), [(25, 1), (90, 2)])
def test_a_buffer_stop_stays_where_it_is(tmp_path, length_m, signals):
    end = length_m + 8j
    sketch = Sketch().way(-99, 0, 99, oneway="").way(0, end, oneway="").tag(end, railway="buffer_stop")
    draft = sketch.draft(tmp_path)
    assert [each.split(".")[0] for each in draft.site["buffers"]] == ["Stub1"]
    assert float(draft.site["track"]["Stub1"]["length"][:-1]) < length_m
    assert len({route.entry for route in routes(draft)}) == signals + 1


def test_a_signal_stands_where_the_tracks_are_far_enough_apart(tmp_path):
    draft = Sketch().way(-200, 0, 200).way(-200 + 20j, 0).draft(tmp_path)  # 2.5 m apart at 25 m
    fronts_m = [-draft.site["track"][name]["position"][0] - 40 for name in ("In1", "In2")]
    assert len(routes(draft)) == 2
    assert all(25 <= front_m <= 28 for front_m in fronts_m)


def test_a_way_is_never_bridged_across_a_missing_node(tmp_path):
    sketch = Sketch().way(-200, -100, -10, 0, 200).way(0, 150 + 40j)
    draft = sketch.draft(tmp_path, missing=[-100])
    assert "lengthened by 30m" in draft.guesses["track", "In1"][0]
    assert "Track whose nodes are missing from the file: way 1" in draft.left_out
    assert len(routes(draft)) == 2


def test_what_is_left_out_is_listed(tmp_path):
    sketch = Sketch().way(-200, -150, -30, 0, 200, maxspeed="30").way(0, 150 + 40j)
    sketch.way(-50 - 50j, -50 + 50j, railway="rail").tag(-30, railway="signal").tag(-150, railway="tram_stop")
    assert sketch.draft(tmp_path).left_out[:-1] == [
        "maxspeed=30: way 1",
        "railway=rail, which meets the track on its level: way 3",
        "railway=signal: node 3",
    ]


def test_a_place_far_from_any_junction_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"the nearest is at 47\.00000,8\.00000"):
        draft_junction(read_osm(fork().save(tmp_path)), 8, 47)


@pytest.mark.parametrize("seed", range(12))
def test_a_generated_junction_has_a_route_for_each_move_that_was_drawn(tmp_path, seed):
    sketch, moves = street_junction(seed)
    assert len(routes(sketch.draft(tmp_path))) == len(moves)


@pytest.mark.skipif(not HELSINKI.exists(), reason="needs the map of Helsinki's tramways")
def test_every_junction_of_helsinki_passes_the_design_checks():
    found = read_osm(HELSINKI)
    drafts = [
        draft_junction(found, *map(float, line.split()[0].split(","))) for line in list_junctions(found)
    ]
    counts = [(*kinds(draft), len(routes(draft))) for draft in drafts]
    assert counts[:2] == [(13, 12, 14), (6, 3, 6)]
    assert [sum(column) for column in zip(*counts, strict=True)][:2] == [55, 30]
