"""The manual agrees with the code."""

import re

import pytest

from docs.generate import DOCS, pages, principles

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]


@pytest.mark.parametrize("principle", principles.principles())
def test_a_principle_has_rungs_a_property_and_a_scenario(principle):
    _, _, rungs, properties, scenarios = principles.row(principle)
    assert rungs and properties and scenarios


def test_nothing_carries_the_number_of_an_unlisted_principle():
    carried = {key for key, links in principles.found().items() if links != principles.Links()}
    assert (
        carried - {"", "never", "accident", *(check.code for check in principles.CHECKS)}
        <= principles.principles().keys()
    )


def test_the_generated_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        titles = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.M) if heading else []
        assert not heading or heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(DOCS.parent)})" not in readme] == []
