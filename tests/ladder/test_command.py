from tests.ladder import plc

SITE = """format: 1
name: Gate café
cycle: 20ms
inputs: [open_button, clear]
outputs: [motor]
rules:
  motor: open_button and ton(clear, 500 ms)
"""


def test_prints_each_format(cli, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE, encoding="utf-16")
    text, html, st = (cli("ladder", tmp_path, "--format", form).stdout for form in ("text", "html", "st"))
    assert "motor = open_button and ton(clear, 500ms)" in text
    assert "<h1>Gate café</h1>" in html
    assert 'data-tag="motor"' in html
    assert plc.load(st).sections["out_motor"] == "VAR_OUTPUT"


def test_a_bad_rung_exits_2_with_its_line(cli, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE.replace("ton(clear", "ton(claer"), encoding="utf-8")
    result = cli("ladder", tmp_path)
    assert result.returncode == 2
    assert "site.yaml:7: unknown tag 'claer'; did you mean 'clear'?" in result.stderr
