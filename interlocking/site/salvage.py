"""What depends on what in a site file, so that all its errors can be told at once and no false one."""

from collections.abc import Callable
from difflib import SequenceMatcher
from typing import TypeVar

from interlocking.files.document import Document, Keys
from interlocking.files.salvage import Salvage, Unknown, mentions, unknown_in
from interlocking.site.build import RESERVED
from interlocking.site.schema.site_file import SiteFile
from interlocking.site.site import Site, site_from

T = TypeVar("T")

# No route, and no generated tag, depends on these.
_LOGIC = {"inputs", "outputs", "rules", "replaces", "never", "gates"}
_WORDS = {"format", "name", "unsafe", "timezone", "accept", "diagram", "bearings"}
_WORDS_OF_ENTRY = {"position", "sighting", "requires"}
# Distances and times depend on these, but not which things there are.
_FIGURES = {"cycle", "speed", "vehicle", "timing"}
_FIGURES_OF_ENTRY = {"length", "speed", "normal_speed", "reverse_speed", "gradient", "release", "approach"}
_SLIP = 0.8  # a suffix this like one of the same equipment's is misspelt, whatever the layout


def _is_words(keys: Keys) -> bool:
    return keys[0] in _WORDS or (len(keys) > 2 and keys[2] in _WORDS_OF_ENTRY)


def _is_figure(keys: Keys) -> bool:
    return keys[0] in _FIGURES or (len(keys) > 2 and keys[2] in _FIGURES_OF_ENTRY)


class SiteSalvage(Salvage[SiteFile]):
    schema = SiteFile
    stand_ins = {"format": "1", "name": "?", "length": "100m"}  # noqa: RUF012
    naming = ("section", "code", "inputs", "accepts", "modes", "t_lights")
    referring = ("routes", "diagram", "accept", "never")
    _laid_out = False  # once the track is built, and checks that see the whole layout have begun

    def site(self, then: Callable[[Site], T]) -> T:
        def check(document: Document[SiteFile]) -> T:
            self._laid_out = False
            site = site_from(document)
            self._laid_out = True
            return then(site)

        return self.read(check)

    def is_harmless(self, keys: Keys) -> bool:
        return _is_words(keys) or _is_figure(keys)

    def follows(self, cause: str, keys: Keys) -> bool:
        keys, every = self.spelt(keys), map(self.spelt, self.aside)
        aside = [each for each in every if not _is_words(each) and each[0] not in _LOGIC]
        reshaped = bool(self.unread) or not all(map(_is_figure, aside))
        if missing := unknown_in(cause):
            owner = missing.name.partition(".")[0]
            if self.is_lost(missing.name) or (self.is_lost(owner) and owner != "site"):
                return True
            if "piece" not in missing.kind and missing.kind != "tag" and self.is_doubted(missing.name):
                return True  # it may be of that kind once it is mended
            return reshaped and self._laid_out and self._may_be_derived(missing)
        if keys and (keys[0] in _LOGIC or keys[2:3] == ("requires",)):
            if "has no rung" in cause:
                return self.is_lost(cause.split("'")[1]) or (reshaped and "." in cause)
            return "`replaces`" in cause and self.is_lost("replaces")
        if self._laid_out or "cannot stop" in cause:
            return bool(aside or self.unread)
        return ("colour lights" in cause and self.is_lost("rulebook")) or super().follows(cause, keys)

    def _may_be_derived(self, missing: Unknown) -> bool:
        """Whether a mended layout might have this route, tag or piece of equipment."""
        owner, _, suffix = missing.name.partition(".")
        if owner not in self.stated and owner not in RESERVED:
            parts = owner.removesuffix("/call-on").split("-")  # a route is named after its entry and its exit
            return len(parts) > 1 and all(
                part.isdecimal() or self.is_lost(part) or any(mentions(name, part) for name in self.stated)
                for part in parts
            )
        near_owner, _, near = missing.meant.partition(".")
        is_slip = (
            near_owner == owner
            and SequenceMatcher(None, suffix, near).ratio() >= _SLIP
            and suffix.count("_") == near.count("_")
            and not any(suffix.endswith(f"_{name}") for name in self.stated)
        )
        return not is_slip
