"""A site's hand-written rules, and their place among the generated rungs."""

from interlocking.files.errors import InputError, unknown
from interlocking.ladder.parse import parse_expr
from interlocking.ladder.program import Rung
from interlocking.ladder.tree import FALSE, Expr
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags


def parsed(sheet: Sheet, text: str, *keys: str) -> Expr:
    """Rung text from the site file. A fault in it is noted, so that all are told in one run."""
    try:
        return parse_expr(text, sheet.site.document.place(*keys))
    except InputError as error:
        sheet.problems += error.problems
        return FALSE


def write(sheet: Sheet) -> None:
    sheet.stage = Stage.OFFER
    for name, route in sheet.table.routes.items():
        text = sheet.site.spec.routes.get(name.removesuffix("/call-on"), route.options).requires
        if text is not None:
            keys = ("routes", name.removesuffix("/call-on"), "requires")
            meaning, place = "local condition met|local condition not met", sheet.site.document.place(*keys)
            met = sheet.rung("S1", Tags(name).local, meaning, parsed(sheet, text, *keys), place=place)
            sheet.terminals.route_needs[name].append(met)


def merged(sheet: Sheet) -> list[Rung]:
    """Every rung in the order of solving.

    Rules keep their own order. They come after detection and before routes, except that one which replaces a
    generated rung is solved no sooner than that rung was.
    """
    site, staged = sheet.site, sorted(sheet.rungs, key=lambda pair: pair[0])
    subjects = {rung.subject for _, rung in staged}
    for index, name in enumerate(site.spec.replaces):
        if name not in subjects:
            sheet.problems.append(site.problem(unknown("equipment", name, subjects), "replaces", index))
    generated = {rung.coil: (index, rung) for index, (_, rung) in enumerate(staged)}
    placed: dict[str, tuple[int, int, Rung]] = {
        coil: (index, 1, rung) for coil, (index, rung) in generated.items()
    }
    position = sum(stage < Stage.LOCAL for stage, _ in staged)
    for number, (coil, text) in enumerate(site.spec.rules.items()):
        index, old = generated.get(coil, (0, None))
        if old and old.subject not in site.spec.replaces:
            cause = (
                f"two writers for '{coil}': the interlocking works it out itself. "
                f"Choose another name, or list {old.subject} under `replaces`"
            )
            sheet.problems.append(site.problem(cause, "rules", coil))
        position = max(position, index)
        subject = coil.partition(".")[0] if "." in coil else ""
        rung = Rung(coil, parsed(sheet, text, "rules", coil), "", subject, site.document.place("rules", coil))
        placed[coil] = (position, number - len(site.spec.rules), rung)
    return [rung for _, _, rung in sorted(placed.values(), key=lambda entry: entry[:2])]
