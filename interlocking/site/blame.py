"""From a fault in what is derived from a site, back to the line of the file that causes it."""

from collections.abc import Iterator

from interlocking.files.document import Keys, Schema
from interlocking.site.site import GRAVITY_MPS2, Site

_NAMING = ("section", "code", "modes")  # keys whose values are names
_REFERRING = ("sections", "diagram", "accept", "controllers", "rules", "never", "gates")
_USUAL_MS, _USUAL_M, _USUAL_MPS = 60_000, 100, 10


def _stated(value: object, keys: Keys = ()) -> Iterator[tuple[Keys, object, bool]]:
    """All that the file states, each with whether its last key is a name of the user's."""
    inner: list[tuple[str | int, object]] = []
    if isinstance(value, Schema):
        inner = [(key, each) for key, each in value if key in value.model_fields_set]
    elif isinstance(value, dict | list):
        inner = list(value.items() if isinstance(value, dict) else enumerate(value))
    for key, each in inner:
        yield (*keys, key), each, isinstance(value, dict)
        yield from _stated(each, (*keys, key))


def names_of(site: Site) -> list[tuple[str, Keys]]:
    """Each name that the file gives to something, and where."""
    names = []
    for keys, value, named in _stated(site.spec):
        if named and (keys[0] not in _REFERRING or "codes" in keys) and keys[:-1] != ("routes",):
            names.append((str(keys[-1]), keys))
        elif isinstance(value, str) and (keys[-1] in _NAMING or keys[0] in _NAMING):
            names.append((value, keys))
    return names


def oddest_figure(site: Site) -> Keys:
    """The time, length, speed, braking or gradient that does most to lengthen the site's timers."""

    def oddness(keys: Keys, value: float) -> float:
        key = str(keys[-1])
        if isinstance(value, int):
            return value / _USUAL_MS
        if key == "gradient":
            return site.braking_mps2 / (site.braking_mps2 - GRAVITY_MPS2 * abs(value))
        if key.endswith("speed"):
            return max(value / _USUAL_MPS, _USUAL_MPS / value)
        return 1 / value if key == "braking" else value / _USUAL_M * ("position" not in keys)

    figures = {k: oddness(k, value) for k, value, _ in _stated(site.spec) if isinstance(value, int | float)}
    return max(figures, key=figures.__getitem__)
