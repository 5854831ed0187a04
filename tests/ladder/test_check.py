import pytest

from interlocking.files.errors import InputError, Place
from interlocking.ladder.check import check_program, check_tags
from interlocking.ladder.tree import Contact
from tests.ladder.programs import program_of


def test_every_error_comes_in_one_run_with_its_line():
    rules = [("lamp", "area_claer"), ("lamp", "button"), ("button", "lamp"), ("button.valid", "true")]
    program = program_of([*rules, ("lamp.off", "true")], ("area_clear", "button"), outputs=("lamp", "horn"))
    with pytest.raises(InputError) as error:
        check_program(program, places={"horn": Place("site.yaml", 9)})
    assert str(error.value).splitlines() == [
        "site.yaml:1: unknown tag 'area_claer'; did you mean 'area_clear'?",
        "site.yaml:2: 'lamp' has two rungs; the other is at site.yaml:1",
        "site.yaml:3: 'button' is an input, so no rung may write it",
        "site.yaml:4: 'button.valid' is supplied by the field, so no rung may write it",
        "site.yaml:5: 'lamp.off' is supplied by the field, so no rung may write it",
        "site.yaml:9: output 'horn' has no rung",
    ]


@pytest.mark.parametrize(
    "declared",
    [{"inputs": ("a", "a")}, {"inputs": ("a", "a.valid")}, {"requests": ("a",)}, {"outputs": ("q", "q")}],
)
def test_a_tag_is_declared_once(declared):
    with pytest.raises(InputError, match="declared twice"):
        check_program(program_of({"q": "a"}, **declared))


def test_an_unused_input_is_only_a_warning():
    program = program_of({"q": "a and c.valid"}, inputs="abcd")
    warnings = check_program(program, read_elsewhere=["d"], places={"b": Place("site.yaml", 4)})
    assert list(map(str, warnings)) == ["site.yaml:4: input 'b' is never read"]


def test_conditions_outside_rungs_are_checked_too():
    program, place = program_of({"lamp": "a"}), Place("site.yaml", 3)
    assert check_tags(program, Contact("lamp") & Contact("b.valid"), place) == []
    assert "did you mean 'lamp'" in str(check_tags(program, Contact("Lamp"), place)[0])
