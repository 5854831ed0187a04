"""Each design check, on a site that trips it and on the nearest one that does not."""

import pytest

from interlocking import shipped
from interlocking.principles.assemble import build_logic
from interlocking.site.checks import CHECKS, design_findings
from interlocking.site.rulebooks import RULEBOOKS
from interlocking.site.site import load_site
from tests.principles.croydon import edited_site
from tests.site.layouts import site

UK, RAILWAY = "rulebook: uk-tramway\n", "rulebook: uk-railway\n"
FORK = "A.b-P.toe P.normal-B.a P.reverse-C.a"


def findings(subject):
    logic = build_logic(subject)
    return design_findings(subject, logic.table, logic.program)


def found(subject, code, error=True):
    return [f.text for f in findings(subject) if f.code == code and f.error == error]


def croydon(*changes):
    return edited_site("east-croydon", *changes)


def line(signal, piece="", more=""):
    return site(f"A:length=900m{piece} B", "A.b-B.a", f"S=A.b,{signal}", more)


def test_the_rulebooks_use_every_check_and_no_other():
    assert {c.code for c in CHECKS} == {code for book in RULEBOOKS.values() for code in book.design_checks}


@pytest.mark.parametrize("name", [n for n in shipped.site_names() if n != "east-croydon-2012"])
def test_shipped_sites_have_no_finding(name):
    assert list(map(str, findings(load_site(shipped.site_path(name))))) == []


@pytest.mark.parametrize("name", ["junction", "bench"])
def test_the_examples_have_no_error(shared, name):
    assert [f for f in findings(load_site(shared / "examples" / f"{name}.yaml")) if f.error] == []


# Worked on paper, with 2 s of delay and 1.2 m/s2. A 5% slope is worth 0.4905 m/s2.
@pytest.mark.parametrize(
    ("piece", "needed"),
    [
        (",speed=36km/h", "61.7"),  # 20 + 100 / 2.4
        (",speed=72km/h", "206.7"),  # 40 + 400 / 2.4
        (",speed=36km/h,gradient=-5%", "106"),  # 20.981 + 10.981^2 / 1.419
        (",speed=36km/h,gradient=5%", "49.6"),  # 20 + 100 / 3.381: no credit for slowing before the brake
    ],
)
def test_d1_sighting(piece, needed):
    (text,) = found(line(f"sighting:{float(needed) - 0.1:.1f}m", piece), "D1")
    assert f"needs {needed} m to stop" in text
    assert findings(line(f"sighting:{needed}m", piece)) == []


@pytest.mark.parametrize("kmh", [10, 50, 80])
@pytest.mark.parametrize("percent", [0, -2, -8])
def test_stopping_agrees_with_a_tram_stepped_through_time(kmh, percent):
    vehicle = "vehicle: {braking: 1.3m/s2, reaction: 1s, brake_response: 700ms}\n"
    subject = line("sighting:1m", f",speed={kmh}km/h,gradient={percent}%", vehicle)
    speed_mps, distance_m, time_ms = kmh / 3.6, 0.0, 0
    while speed_mps > 0:
        speed_mps += (-9.81 * percent / 100 - (1.3 if time_ms >= 1700 else 0)) / 1000
        distance_m, time_ms = distance_m + speed_mps / 1000, time_ms + 1
    stop = subject.stopping_at(subject.track.signal_ends["S"])
    assert (stop.distance_m, stop.time_ms) == (
        pytest.approx(distance_m, abs=0.02),
        pytest.approx(time_ms, abs=2),
    )


def test_d1_gives_its_place_and_every_figure():
    (finding,) = findings(line("sighting:50m", ",speed=36km/h,gradient=-5%"))
    assert str(finding) == (
        "site.yaml:7: error D1: S is seen from 50 m, but a tram needs 106 m to stop from 36 km/h on a 5% fall"
        " (reaction 1.5 s, brake response 0.5 s, braking 1.2 m/s2)"
    )


def test_d1_a_rise_is_a_fall_the_other_way():
    subject = site("A:length=900m,speed=36km/h,gradient=5% B", "A.a-B.a", "S=A.a,sighting:70m")
    assert "needs 106 m" in found(subject, "D1")[0]


def test_d1_approach_locking_and_release():
    (text,) = found(line("sighting:99m,approach:60m", ",speed=36km/h"), "D1")
    assert "reaches 60 m, but a tram needs 61.7 m" in text
    (text,) = found(line("sighting:99m", ",speed=36km/h", "timing: {release: 10s}"), "D1")
    assert "released 10 s after S is cancelled, but a tram needs 10.3 s" in text  # 2 + 10 / 1.2
    assert findings(line("sighting:99m,approach:62m,release:11s", ",speed=36km/h")) == []


def test_d1_says_what_it_could_not_check():
    (text,) = found(line("calls:true", ",speed=36km/h"), "D1", error=False)
    assert text.endswith("S (61.7 m)")


FAST = RAILWAY + "speed: 72km/h\n"  # 40 + 400 / 1.2 = 373.3 m


def test_d1_a_distant_s_spacing():
    def spaced(length_m):
        signals = "D=A.b,kind:distant; S=B.b,sighting:50m"
        return site(f"A B:length={length_m}m C:length=200m", "A.b-B.a B.b-C.a", signals, FAST)

    assert "D gives 370 m of warning of S, but a tram needs 373.3 m" in found(spaced(370), "D1")[0]
    assert findings(spaced(374)) == []


def test_d1_a_double_yellow_adds_a_block():
    def blocks(aspects):
        signals = f"S1=A.b,sighting:400m,aspects:{aspects}; S2=B.b; S3=C.b"
        return site("A B:length=400m C:length=200m D:length=200m", "A.b-B.a B.b-C.a C.b-D.a", signals, FAST)

    assert "S2 gives 200 m of warning of S3" in found(blocks(3), "D1")[0]
    assert findings(blocks(4)) == []


def test_d2_too_near():
    (text,) = found(croydon("speed: 12km/h", "speed: 18km/h"), "D2")
    # 5 m/s for 5 s, then 10 + 25 / 2.4
    assert "ends 33 m before ECR06M, but a tram needs 45.4 m: 25 m during a throw of 5 s, and 20.4 m" in text
    assert "on a 6% fall" in found(croydon("30.9m,", "30.9m, gradient: -6%,"), "D2")[0]
    assert found(croydon("30.9m,", "30.9m, gradient: 6%,"), "D2") == []


def test_d2_too_far():
    (text,) = found(croydon("sighting: 40m", "sighting: 34m"), "D2")
    assert "from 35 m away, but a driver sees people on them only from 34 m" in text
    assert "no `sighting`" in found(croydon("    sighting: 40m\n", ""), "D2", error=False)[0]


def test_d2_a_late_call_of_a_signal_is_a_warning():
    def called(distance_m):
        return site("A P B C", FORK, f"S=A.b,sighting:99m,call_distance:{distance_m}m", "speed: 36km/h")

    assert "needs 121.7 m: 60 m during a throw of 6 s" in found(called(120), "D2", error=False)[0]
    assert findings(called(122)) == []


@pytest.mark.parametrize(
    ("points", "signals", "more", "cause"),
    [
        ("P:worked=hand", "", "", "trams take P facing at up to 25 km/h, with neither"),
        ("P:worked=hand,indicator=true", "", "", None),
        ("P:worked=hand,use=depot", "", "", "neither"),
        ("P:worked=hand,use=depot", "", UK, None),
        ("P:worked=hand,use=emergency", "", UK, None),
        ("P", "S=A.b", "", None),
        ("P:indicator=true", "S=A.b", "", "S governs P, so nsw-light-rail allows it no point indicator"),
        ("P:indicator=true", "S=A.b", UK, None),
        ("P", "S=B.a; T=C.a", "", None),  # only trailed
        ("P:worked=spring", "S=B.b", "", "neither"),  # the signal comes after them
    ],
)
def test_d3(points, signals, more, cause):
    texts = found(site(f"A {points} B C", FORK, signals, more), "D3")
    assert [cause in text for text in texts] == [True] if cause else texts == []


def test_d3_trailing_points_face_a_tram_that_turns_back():
    layout = ("A B P:worked=spring C", "A.b-P.normal B.b-P.reverse P.toe-C.a", "")
    assert found(site(*layout), "D3") == []
    assert len(found(site(*layout, "buffers: [C.b]"), "D3")) == 1


def test_d4():
    circuit = "sections: {B: {detection: track_circuit}}\n"
    assert (
        "track circuit is the vital detection of B (60 m)" in found(line("calls:true", more=circuit), "D4")[0]
    )
    assert found(line("calls:true", more=circuit + UK), "D4") == []
    nsw = ("uk-tramway", "nsw-light-rail")
    assert findings(croydon(*nsw)) == []
    assert "of ECR06T (14.1 m)" in found(croydon(*nsw, "[ECR06T, Mass]", "[ECR06T]"), "D4")[0]
    loop = croydon(*nsw, "[ECR06T, Mass]", "[Mass]", "kind: mass", "kind: loop")
    assert "induction loop Mass (2 m)" in found(loop, "D4")[-1]


def test_d5():
    def unlocked(more, signal="S=A.b", before="A"):
        return found(site(f"{before} P:lock=false B C", FORK, signal, more), "D5")

    assert "allows 15 km/h, but trams come at 16 km/h" in unlocked("speed: 16km/h")[0]
    assert "come at 20 km/h" in unlocked("speed: 15km/h", before="A:speed=20km/h")[0]
    assert "trams of 67 m, but they are 68 m" in unlocked("speed: 15km/h\nvehicle: {length: 68m}")[0]
    assert unlocked("speed: 15km/h\nvehicle: {length: 67m}") == []
    assert unlocked(UK) == unlocked("", "S=B.a; T=C.a") == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (("[ECR06T, Mass]", "[ECR06T]"), "only ECR06T (14.1 m) shows that a tram has passed ECR06M"),
        (("kind: mass", "kind: loop"), "only while the cab of a 30 m tram is on its 2 m"),
        (("piece: ECR06M, at: 2m", "piece: ECR06T, at: 12.1m"), "Mass ends 0 m before the toe"),
    ],
)
def test_d6_layout(changes, cause):
    assert cause in found(croydon(*changes), "D6")[0]


def test_d6_points_without_a_controller():
    assert "only P locks P" in found(site("A P:worked=local B C", FORK, ""), "D6")[0]
    assert "no detector locks P" in found(site("A P B C", FORK, "", "detection: none"), "D6")[0]
    assert found(site("A P B C", FORK, ""), "D6") == []


def test_d6_tries_hand_written_rules():
    one, loops = found(edited_site("east-croydon-2012"), "D6")
    assert one.startswith("only ECR06T (14.1 m) locks ECR06M")
    assert "passes COR07, 35 m away, and ECR10 (2 m) and ECR09 (2 m) can still decide a throw" in loops
    holding = "ECR06M.holding: "
    (left,) = found(edited_site("east-croydon-2012", holding, holding + "not Mass.clear or "), "D6")
    assert left == loops
    assert found(edited_site("east-croydon-2012", holding, holding + "ECR06M.engaged or "), "D6") == []
    never_free = edited_site("east-croydon-2012", holding, holding + "true or ")
    assert "was not tried" in found(never_free, "D6", error=False)[0]


def test_d7_sidings():
    direct = site("A P:worked=hand B C:use=siding", FORK, "", RAILWAY)
    assert "vehicle in C (60 m) from running out at P.reverse" in found(direct, "D7")[0]
    assert found(edited_site("railway-junction", "trap: true, ", ""), "D7") == []  # now a headshunt
    loose = edited_site("railway-junction", "works_with: P3, trap: true, ", "", "[P3]}", "[P3, Trap]}")
    assert "Trap and Siding (85 m)" in found(loose, "D7")[0]
    links = FORK + " C.b-PT.reverse PT.toe-D.a"
    trapped = site("A P B C:use=siding PT:trap=true,use=siding D:use=siding", links, "", RAILWAY)
    assert found(trapped, "D7") == []


def test_d7_gradients():
    def slope(gradient, links="A.b-B.a", foot=""):
        text = f"A:gradient={gradient} B:gradient={gradient} {foot}"
        return found(site(text, links, "", RAILWAY), "D7", error=False)

    (text,) = slope("0.5%")
    assert "1 in 200 for 120 m over B and A with no catch points" in text
    assert slope("0.38%") == []
    assert len(slope("0.39%")) == 1
    assert slope("0.5%", "A.b-B.a A.a-PC.toe", "PC:trap=true,worked=hand") == []
    assert len(slope("-0.5%", "A.b-B.a A.a-PC.toe", "PC:trap=true,worked=hand")) == 1  # at the top


def test_check_reports_a_design_error_and_run_refuses_it(cli, tmp_path):
    path = tmp_path / "site.yaml"
    path.write_text(shipped.site_path("east-croydon").read_text().replace("sighting: 40m", "sighting: 9m"))
    checked = cli("check", path)
    assert (checked.returncode, "error D2" in checked.stdout) == (1, True)
    state = tmp_path / "state"
    ran = cli("run", path, "--io", shipped.map_path("east-croydon"), "--state", state, "--for", "1s")
    assert (ran.returncode, "D2" in ran.stderr, state.exists()) == (2, True, False)
