import csv
import io
import json
from pathlib import Path

import jsonschema
import openpyxl
import pytest
import yaml

from interlocking import shipped
from interlocking.cli.schema import SCHEMAS, Kind
from interlocking.files.editor import editor_schema

JUNCTION = shipped.site_path("junction")


def edited(tmp_path, old, new):
    path = tmp_path / "site.yaml"
    assert old in JUNCTION.read_text()
    path.write_text(JUNCTION.read_text().replace(old, new))
    return path


def test_csv_and_workbook_hold_the_same_table(cli, tmp_path):
    rows = list(csv.reader(io.StringIO(cli("table", JUNCTION, "--format", "csv").stdout)))
    assert cli("table", JUNCTION, "--format", "xlsx", "-o", tmp_path / "t.xlsx").returncode == 0
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert [[cell or "" for cell in row] for row in sheet.values] == rows
    park = dict(zip(rows[0], rows[2], strict=True))
    assert (park["Points reverse"], park["Flank points"], park["Release time"]) == ("P1", "P2 reverse", "10s")


def test_the_table_never_overwrites_its_site(cli, tmp_path):
    site = edited(tmp_path, "name: Junction", "name: Kept")
    assert cli("table", site, "-o", site).returncode == 2
    assert "name: Kept" in site.read_text()


def test_diff_tells_routes_conditions_and_rungs(cli, tmp_path):
    changed = edited(
        tmp_path, "timing:", "protection: {flank: false}\nnever: {both: S1.right and S2.ahead}\ntiming:"
    )
    result = cli("diff", JUNCTION, changed)
    assert result.returncode == 1
    assert "~ S1-ParkOut: Flank points: P2 reverse -> none" in result.stdout
    assert "+ never both: S1.right and S2.ahead" in result.stdout
    assert "\n- S1-ParkOut.proceed = " in result.stdout
    assert cli("diff", JUNCTION, edited(tmp_path, "# A double", "# One double")).returncode == 0


def test_check_gives_each_kind_of_result_its_status(cli, tmp_path):
    io_map = tmp_path / "map.yaml"
    io_map.write_text("format: 1\ndevices: {}\n")
    unmapped = cli("check", JUNCTION, "--io", io_map)
    assert (unmapped.returncode, "P1.lock_in" in unmapped.stdout) == (1, True)
    io_map.write_text("format: 1\ndevice: {}\n")
    both = cli("check", edited(tmp_path, "P1.toe", "P1.to"), "--io", io_map)
    assert (both.returncode, "map.yaml:2" in both.stderr, "no end 'to'" in both.stderr) == (2, True, True)


def test_a_new_site_checks_proves_and_passes(cli, tmp_path):
    folder = tmp_path / "my: site"
    assert cli("new", folder).returncode == 0
    assert "0 errors, 0 warnings" in cli("check", folder, "--io", folder / "io.yaml").stdout
    assert cli("prove", folder).returncode == 0
    assert "1 passed, 0 failed" in cli("test", folder).stdout
    assert cli("new", folder).returncode == 2


@pytest.mark.parametrize(
    ("kind", "pattern"),
    [
        (Kind.SITE, "config/*/site.yaml"),
        (Kind.SCENARIO, "config/*/scenarios/*.yaml"),
        (Kind.MAP, "io_maps/*[!.].yaml"),
        (Kind.GATE, "io_maps/*.*.yaml"),
    ],
)
def test_editor_schemas_take_every_shipped_file_and_refuse_a_wrong_key(kind, pattern):
    validator = jsonschema.Draft202012Validator(json.loads(json.dumps(editor_schema(SCHEMAS[kind]))))
    paths = [p for p in Path(shipped.ROOT).glob(pattern) if (len(p.suffixes) == 2) == (kind is Kind.GATE)]
    assert paths
    for path in paths:
        content = json.loads(json.dumps(yaml.safe_load(path.read_text())))
        if "scans" not in content:
            assert [error.message for error in validator.iter_errors(content)] == [], path
            assert not validator.is_valid({**content, "colour": "red"})
