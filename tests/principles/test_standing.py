"""The alarms for standing trams, on sites other than the junction."""

import pytest
import yaml

from interlocking import shipped
from interlocking.drawing.alarms import alarm_coils
from interlocking.emulator.random_run import RandomRun
from interlocking.ladder.tree import tags_read
from interlocking.principles.assemble import build_logic
from interlocking.site.site import parse_site

NEW = (".delayed", ".unexplained")


def logic_of(name, **more):
    spec = yaml.safe_load(shipped.site_path(name).read_text())
    spec["timing"] = spec.get("timing", {}) | {"wait": "2min"}
    return build_logic(parse_site(yaml.safe_dump(spec | more, sort_keys=False)))


@pytest.mark.parametrize("name", ["crossing", "railway-junction", "single-line", "street-junction"])
def test_trams_that_are_held_alarm_and_no_other_rung_reads_it(name):
    logic = logic_of(name)
    coils = {tag for tag in logic.alarms if tag.endswith(NEW)}
    assert not any(coils.intersection(tags_read(r.expr)) - {r.coil} for r in logic.program.rungs)
    run = RandomRun(logic, 1)
    run.traffic.excused = True
    run.simulation.command(["site.stop_all"])
    run.run(600_000, faults=False)
    assert {tag.partition(".")[2] for tag in filter(run.simulation.value, coils)} == {"delayed"}
    assert name != "street-junction" or not any(run.simulation.value(f"L{n}.delayed") for n in (1, 2, 3))


def test_a_site_keeps_its_own_tags_of_the_same_names():
    logic = logic_of("junction", rules={"S1.delayed": "X.unexplained"}, inputs=["X.unexplained"])
    assert {"S1.delayed_alarm", "X.unexplained_alarm"} < set(
        logic.alarms
    ) and "S1.delayed" not in logic.alarms
    assert set(alarm_coils(logic.site, logic.program)) == set(logic.alarms)
