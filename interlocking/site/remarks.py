"""What an importer's comments in a site file still say: the guesses that are unsettled, and the data's credit."""

import re
from collections.abc import Iterator

from interlocking.files.errors import Place, Problem
from interlocking.site.site import Site

_QUOTED_OR_COMMENT = re.compile(r""""(?:\\.|[^"\\])*"|(?<!\w)'[^']*'|(?<!\S)#(.*)""")
_GUESS = re.compile(r"^GUESS\b:?|\bGUESS:")
_LINES_NAMED = 10


def _comments(site: Site) -> Iterator[tuple[int, str, bool]]:
    """Each with its line, and whether it has that line to itself."""
    for number, line in enumerate(site.document.text.split("\n"), 1):
        for found in _QUOTED_OR_COMMENT.finditer(line) if "#" in line else ():
            if found[1] is not None:
                yield number, found[1].strip(), not line[: found.start()].strip()


def guesses(site: Site) -> list[Problem]:
    """A guess on a line of its own runs on through the comments straight below it."""
    found, runs_on_at = list[tuple[int, list[str]]](), 0
    for number, comment, alone in _comments(site):
        if marked := _GUESS.split(comment)[1:]:
            found += [(number, [why.strip("; ")]) for why in marked]
        elif alone and number == runs_on_at:
            found[-1][1].append(comment)
        else:
            continue
        runs_on_at = number + 1 if alone else 0
    return [Problem(Place(site.document.file, number), " ".join(parts)) for number, parts in found]


def guess_warnings(site: Site) -> list[Problem]:
    """One for them all, so that they do not bury the findings."""
    if not (found := guesses(site)):
        return []
    lines = list(dict.fromkeys(str(guess.place.line) for guess in found))
    count = "1 guess is" if len(found) == 1 else f"{len(found)} guesses are"
    where = f"line{'s' * (len(lines) > 1)} {', '.join(lines[:_LINES_NAMED])}"
    where += f" and {len(lines) - _LINES_NAMED} more" * (len(lines) > _LINES_NAMED)
    cause = f"{count} not settled, at {where}: check what each GUESS comment says, and then delete it"
    return [Problem(found[0].place, cause)]


def credit(site: Site) -> str:
    """The map's licence asks for it on whatever is made from the map."""
    return next((comment for _, comment, _ in _comments(site) if "OpenStreetMap contributors" in comment), "")
