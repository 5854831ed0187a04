"""What is wrong with a user's input, and where."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int = 0  # 0 when the whole file is meant

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True, order=True)
class Problem:
    place: Place
    cause: str

    def __str__(self) -> str:
        return "\n".join(map(printable, f"{self.place}: {self.cause}".split("\n")))


class InputError(Exception):
    """Unusable input. A command prints every problem and exits with status 2."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = sorted(set(problems))
        super().__init__("\n".join(map(str, self.problems)))


def unusable(file: object, cause: str, line: int = 0) -> InputError:
    return InputError(Problem(Place(str(file), line), cause))


@contextmanager
def reported() -> Iterator[None]:
    """Around a whole command: unusable input ends it with status 2, and no traceback."""
    try:
        yield
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except OSError as error:
        print(f"{error.filename or 'interlocking'}: {error.strerror or error}", file=sys.stderr)
        sys.exit(2)


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that was probably meant, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    # Comparing takes quadratic time, and what is much longer than any name is no slip of the finger.
    near = get_close_matches(name[:200].casefold(), by_folded, n=1, cutoff=0.5)
    return by_folded[near[0]] if near else ""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The cause for a name that does not exist, with the one that was probably meant."""
    near = nearest(name, known)
    return f"unknown {kind} '{name}'" + (f"; did you mean '{near}'?" if near else "")


def printable(text: str) -> str:
    """A user's text on one line, with nothing that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
