"""The panel shows the rungs and commands that it is given, even if today's templates would make others."""

import json
from dataclasses import asdict, replace
from xml.etree.ElementTree import fromstring

import pytest

from interlocking import shipped
from interlocking.ladder.store import fingerprint, to_json
from interlocking.panel.picture import Pictures
from interlocking.principles.assemble import build_logic, load_logic
from interlocking.site.site import parse_site
from tests.panel import rig
from tests.panel.conftest import HALT


def lacking(logic, unwanted):
    """As a release would have made it that had none of these tags. Each goes under another name."""
    gone = [tag for tag in logic.program.tags if unwanted(tag)]
    assert gone
    names = {
        tag: f"old.tag{number}" for number, tag in enumerate(gone) if not tag.endswith((".valid", ".off"))
    }
    names |= {tag + end: name + end for tag, name in names.items() for end in (".valid", ".off")}

    def renamed(value):
        if isinstance(value, dict):
            return {names.get(key, key): renamed(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(renamed, value))
        return names.get(value, value)

    return renamed(to_json(logic.program))


def body_of(name, unwanted):
    logic = load_logic(path := shipped.site_path(name))
    commands = [asdict(command) for command in logic.commands.values()]
    return json.loads(Pictures().of(path.read_text(), name, lacking(logic, unwanted), "", commands).body)


def item(body, subject):
    return next(each for each in fromstring(body["svg"]).iter() if each.get("data-subject") == subject)


@pytest.mark.parametrize(
    "name", ["junction", "railway-junction", "crossing", "street-junction", "block-east"]
)
def test_a_site_is_drawn_though_its_rungs_have_none_of_the_tags_that_the_drawing_knows(name):
    body = body_of(name, lambda tag: True)
    drawn = list(fromstring(body["svg"]).iter())
    assert {each.get("data-piece") for each in drawn} >= set(
        load_logic(shipped.site_path(name)).site.track.pieces
    )
    assert {each.get("data-when") for each in drawn} <= {None, ""}
    assert body["commands"] == body["routes"] == body["modes"] == []


def test_only_what_the_rungs_lack_is_left_out():
    body = body_of("junction", lambda tag: tag.startswith("S1-") or tag in ("P1.reverse", "S2.block"))
    assert {route["entry"] for route in body["routes"]} == {"S2", "S3"}
    offered = {command["tag"] for command in body["commands"]}
    assert "S1.block" in offered and "S2.block" not in offered
    slots = " ".join(each.get("data-when", "") for each in item(body, "P1").iter())
    read = {body["tags"][int(slot)] for slot in slots.replace("|", " ").replace("!", "").split()}
    assert "P1.normal" in read and not [tag for tag in read if tag.startswith("old.")]


def test_a_signal_whose_aspect_the_rungs_do_not_give_is_never_shown_at_stop():
    body = body_of("junction", lambda tag: tag in ("S1.proceed", "S1.at_stop"))
    bars = {
        name: [each for each in item(body, name).iter() if "bar " in each.get("class", "")]
        for name in ("S1", "S2")
    }
    level = {
        name: sum(len({p.split(",")[1] for p in bar.get("d").split()}) == 1 for bar in bars[name])
        for name in bars
    }
    assert level == {"S1": 0, "S2": 1}
    assert "?" in [each.text for each in item(body, "S1")]


def test_a_picture_from_the_record_does_not_stand_in_for_the_running_one():
    logic, pictures = build_logic(parse_site(HALT)), Pictures()
    source = (HALT, "halt", to_json(logic.program), fingerprint(logic.program))
    past = pictures.of(*source, [])
    running = pictures.of(*source, [asdict(command) for command in logic.commands.values()])
    assert running.commands == logic.commands and running.key != past.key


async def test_the_commands_and_their_roles_are_the_runtimes(tmp_path, monkeypatch):
    logic = build_logic(parse_site(HALT))
    commands = {tag: command for tag, command in logic.commands.items() if tag != "A.block"}
    commands["S1.block"] = replace(commands["S1.block"], label="Bar", role="maintainer")
    monkeypatch.setattr(rig, "build_logic", lambda site: replace(logic, commands=commands))
    assert "A.block" in logic.commands
    async with rig.running(tmp_path, HALT) as halt:
        colin, mona = await halt.client("colin"), await halt.client("mona")
        _, body = await colin.get(f"/api/pictures/{await colin.key()}")
        labels = {command["tag"]: command["label"] for command in body["commands"]}
        assert labels["S1.block"] == "Bar" and "A.block" not in labels
        assert (await colin.command("A.block"))[0] == 404
        assert (await colin.command("S1.block"))[0] == 403
        assert (await mona.command("S1.block"))[1]["ok"]


def test_points_are_told_from_a_section_of_the_same_name():
    body = body_of("junction", lambda tag: tag == "S2.block")
    facts = {body["tags"][slot]: text for slot, text in body["equipment"]["P1"]["facts"]}
    assert [facts[f"P1.{coil}"] for coil in ("free", "held", "blocked", "points_blocked")] == [
        "Section P1 free",
        "Points P1 held",
        "Section P1 blocked",
        "Points P1 blocked",
    ]
