"""Finds all the errors of a file in one run.

Each check needs what the checks before it have passed. So once a file is refused, the faulty parts are set aside,
and the rest is checked again, until nothing more is found. An error that may only follow from what was set aside
is held back, and a note says so. None of this can make a file pass.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher, get_close_matches
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import ValidationError

from interlocking.files.document import (
    MAX_ERRORS,
    Document,
    S,
    faults_of,
    is_newer,
    parse_document,
    problem_of,
)
from interlocking.files.errors import InputError, Place, Problem, printable
from interlocking.files.sections import entry_at, recover
from interlocking.files.wording import Fault
from interlocking.files.yaml_tree import Keys, YamlTree

T = TypeVar("T")

_MOST_ROUNDS = 40
_SURELY_MEANT = 0.75  # how like a key a misspelling must be, for its value to be checked as that key's
_UNKNOWN = re.compile(r"unknown ([^']+) '(.*?)'(?:; did you mean '(.*)'\?|$| \()")


class PartlyChecked(InputError):
    """Errors, with notes on what they kept from being checked."""

    def __init__(self, problems: Sequence[Problem], notes: Sequence[str]) -> None:
        super().__init__(*problems)
        self.notes = list(notes)

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *map(printable, self.notes)])


class Unknown(NamedTuple):
    """What an error that `errors.unknown` worded is about."""

    kind: str
    name: str
    meant: str


def unknown_in(cause: str) -> Unknown | None:
    return Unknown(*match.groups("")) if (match := _UNKNOWN.match(cause)) else None


def mentions(text: str, name: str) -> bool:
    return bool(name) and name in text and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


class _Line(int):
    """A line's number that remembers its keys, so that any check's error leads back to them."""

    keys: Keys


class Salvage(Generic[S]):
    """A kind of file has a subclass, which knows what depends on what."""

    schema: type[S]
    stand_ins: Mapping[str, object] = {"format": "1"}  # for keys that an entry cannot be checked without
    naming: Sequence[str] = ()  # keys whose values, or own keys, bring names into being
    referring: Sequence[
        str
    ] = ()  # top-level keys whose entries are named after things that are made elsewhere

    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        self.aside: set[Keys] = set()
        self.unread = ""  # the text of lines that could not be read
        self._lines, self._gaps = list[str](), list[int]()  # the text's, and where each unread part starts
        self.stated: set[str] = set()  # every name that the file may bring into being
        self._lost: list[str] = []  # names that may have gone with what was set aside
        self._doubted: set[Keys] = set()  # entries
        self._renamed: dict[Keys, str] = {}
        self._stood_in: dict[Keys, dict[str, object]] = {}
        self._found: set[Problem] = set()
        self._naming: dict[str, bool] = {}  # also of keys that are misspelt
        self._held_back = False

    def entry(self, keys: Keys) -> Keys:
        """The part of the file whose keys are checked against each other."""
        return keys[:2]

    def is_harmless(self, keys: Keys) -> bool:
        """Whether no name and no kind of thing can depend on this value."""
        return False

    def is_lost(self, name: str) -> bool:
        return any(mentions(text, name) for text in (self.unread, *self._lost))

    def is_doubted(self, name: str) -> bool:
        return any(entry[-1] == name for entry in self._doubted)

    def follows(self, cause: str, keys: Keys) -> bool:
        """Whether an error may be only a consequence of what has been set aside."""
        if missing := unknown_in(cause):
            return self.is_lost(missing.name)
        cause = cause.partition("; did you mean")[0]
        if not keys or self.entry(keys) in self._doubted:
            return True
        others = (entry[-1] for entry in self._doubted if entry != keys[: len(entry)])
        unread = re.findall(r"^[\s-]*([^\s:#][^:#]*):", self.unread, re.MULTILINE)
        return any(mentions(cause, name) for name in (*others, *unread) if isinstance(name, str))

    def read(self, check: Callable[[Document[S]], T]) -> T:
        try:
            return check(parse_document(self.text, self.file, self.schema))
        except InputError as error:
            self._found.update(error.problems)
        found = recover(self.text, self.file)
        notes = [f"{self.file}: note: {_lines_text(span)} could not be checked" for span in found.unread]
        self._found.update(found.problems)
        if found.tree and not is_newer(found.tree) and len(self._found) < MAX_ERRORS:
            lines = self._lines = self.text.split("\n")
            self._gaps = [span.start for span in found.unread]
            skipped = [entry_at(lines, each.place.line - 1) for each in found.tree.problems]
            self.unread = "\n".join(lines[n] for span in (*found.unread, *skipped) for n in span)
            self._found.update(found.tree.problems)
            if not self._examine(found.tree, check):
                self._held_back = True
        elif found.unread:
            notes = [f"{self.file}: note: the rest could not be checked"]
        if self._held_back:
            notes.append(f"{self.file}: note: what depends on these lines is checked once they are mended")
        raise PartlyChecked(list(self._found), notes)

    def _examine(self, tree: YamlTree, check: Callable[[Document[S]], object]) -> bool:
        """True if all that is left of the file passes."""
        self._check_keys(tree)
        self.stated = {*self._names(tree.value, ())}
        for _ in range(_MOST_ROUNDS):
            lines: dict[Keys, _Line] = {}
            value, before = self._left(tree, tree.value, (), (), lines), self._changes()
            try:
                check(Document(self.schema.model_validate(value), self.file, self.text, lines))
                return True
            except ValidationError:
                for fault in faults_of(value, self.schema):
                    self._mend(tree, _nearest(lines, fault.keys).keys, fault)
            except InputError as error:
                placed = [(each, getattr(each.place.line, "keys", ())) for each in error.problems]
                for problem, keys in placed:
                    ours = problem.place.file == self.file
                    if problem not in self._found and self.follows(problem.cause, keys if ours else ("",)):
                        self._held_back = True
                    else:
                        self._found.add(problem)
                for _, keys in placed:
                    self._set_aside(tree, keys)
            if self._changes() == before:
                break
        return False

    def _changes(self) -> int:
        return len(self.aside) + sum(map(len, self._stood_in.values()))

    def _check_keys(self, tree: YamlTree) -> None:
        """Reports wrong keys and values, also below a key that is misspelt."""
        for fault in faults_of(tree.value, self.schema, tree):
            if not self._is_unread(fault, _nearest(tree.lines, fault.keys)):
                self._found.add(problem_of(tree, fault))
            if fault.cause.startswith("unknown key") and self._surely_meant(tree, fault):
                self._renamed[fault.keys] = fault.missing
        lines: dict[Keys, _Line] = {}
        value = self._left(tree, tree.value, (), (), lines)
        for fault in faults_of(value, self.schema) if self._renamed else ():
            line = _nearest(lines, fault.keys)
            inside = any(line.keys[:n] in self._renamed for n in range(len(line.keys)))
            if inside and fault.found is not None and not self._is_unread(fault, line):
                self._found.add(Problem(Place(self.file, line), str(fault)))

    def _is_unread(self, fault: Fault, line: int) -> bool:
        """Whether it is about something absent, which may stand in the lines that could not be read."""
        if fault.cause.endswith("is missing"):
            return mentions(self.unread, fault.missing)
        if not self._gaps or fault.cause.startswith("unknown key") or isinstance(fault.found, str):
            return False
        return not fault.keys or any(start in entry_at(self._lines, line - 1) for start in self._gaps)

    def _surely_meant(self, tree: YamlTree, fault: Fault) -> bool:
        alike = SequenceMatcher(None, str(fault.keys[-1]).casefold(), fault.missing).ratio()
        return alike >= _SURELY_MEANT and (*fault.keys[:-1], fault.missing) not in tree.lines

    def _left(self, tree: YamlTree, value: Any, was: Keys, now: Keys, lines: dict[Keys, _Line]) -> Any:
        """A value without what has been set aside. `was` are its keys in the file."""
        lines[now] = _Line(tree.lines.get(was, 0))
        lines[now].keys = was
        if isinstance(value, list):
            kept = (n for n in range(len(value)) if (*was, n) not in self.aside)
            return [self._left(tree, value[n], (*was, n), (*now, at), lines) for at, n in enumerate(kept)]
        if not isinstance(value, dict):
            return value
        names: dict[str, Any] = {
            key: self._renamed.get((*was, key), key) for key in value if (*was, key) not in self.aside
        }
        left = {
            name: self._left(tree, value[key], (*was, key), (*now, name), lines)
            for key, name in names.items()
        }
        return left | self._stood_in.get(was, {})

    def _mend(self, tree: YamlTree, keys: Keys, fault: Fault) -> None:
        if fault.cause.endswith("is missing") and fault.missing in self.stand_ins:
            self._stood_in.setdefault(keys, {})[fault.missing] = self.stand_ins[fault.missing]
            self._set_aside(tree, (*keys, fault.missing))
        else:
            self._set_aside(tree, keys)
            self._held_back |= bool(keys) and not self.is_harmless(self.spelt(keys))

    def _set_aside(self, tree: YamlTree, keys: Keys) -> None:
        if not keys or keys in self.aside:
            return
        self.aside.add(keys)
        if self.is_harmless(spelt := self.spelt(keys)):
            return
        value, entry = tree.value, self.entry(spelt)
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else value[key]
        self._doubted.add(entry)
        self._lost += self._names(value, spelt)

    def spelt(self, keys: Keys) -> Keys:
        """With misspelt keys put right."""
        return tuple(self._renamed.get(keys[: n + 1], key) for n, key in enumerate(keys))

    def _is_naming(self, key: str) -> bool:
        if key not in self._naming:
            self._naming[key] = bool(get_close_matches(key[:64], self.naming))
        return self._naming[key]

    def _names(self, value: Any, keys: Keys) -> Iterator[str]:
        is_entry = keys == self.entry(keys) and not any(key in self.referring for key in keys[:1])
        if is_entry or any(key in self.naming for key in keys[-2:-1]):
            yield from (key for key in keys[-1:] if isinstance(key, str))
        if isinstance(value, dict | list):
            for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
                yield from self._names(inner, (*keys, key))
        elif isinstance(value, str):
            key = next((key for key in reversed(keys) if isinstance(key, str)), "")
            if self._is_naming(key):
                yield value


def _nearest(lines: Mapping[Keys, T], keys: Keys) -> T:
    """A short form has none of the keys that it stands for."""
    return next(lines[keys[:n]] for n in range(len(keys), -1, -1) if keys[:n] in lines)


def _lines_text(span: range) -> str:
    return f"line {span.stop}" if len(span) == 1 else f"lines {span.start + 1} to {span.stop}"


class Together:
    """Reads several files, and raises the errors of all at the end: `with Together() as read: a = read(load, x)`."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    def __enter__(self) -> "Together":
        return self

    def __call__(self, load: Callable[[Any], T], path: object) -> T:
        """What it returns may be used only after the `with`."""
        try:
            return load(path)
        except InputError as error:
            self._errors.append(error)
            return None  # type: ignore[return-value]

    def __exit__(self, kind: object, *_: object) -> None:
        if self._errors and kind is None:
            notes = [note for error in self._errors for note in getattr(error, "notes", ())]
            raise PartlyChecked([each for error in self._errors for each in error.problems], notes)
