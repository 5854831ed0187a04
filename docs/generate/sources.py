"""The shipped sites, from which the pages are drawn, and Markdown tables."""

from collections.abc import Iterable
from functools import cache

from interlocking import shipped
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic


@cache
def sites() -> dict[str, Logic]:
    loaded = {name: load_logic(shipped.site_path(name)) for name in shipped.site_names()}
    return {name: logic for name, logic in loaded.items() if not logic.site.spec.unsafe}


def table(titles: Iterable[str], rows: Iterable[Iterable[str]]) -> list[str]:
    titles = list(titles)
    lines = (titles, ["---"] * len(titles), *rows)
    return ["", *("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in lines), ""]
