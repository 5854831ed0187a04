"""Runs the hinted ways to the covers on the real scan function."""

from collections.abc import Iterator, Mapping, Sequence

from interlocking.ladder.scan import Scanner, State
from interlocking.proof.claims import Cover
from interlocking.proof.replay import coil_of

Step = tuple[Mapping[str, bool], int]


def witnessed(
    scanner: Scanner, covers: Sequence[Cover], witnesses: Mapping[str, Sequence[Step]]
) -> Iterator[list[str]]:
    """After each scan, the covers that it is the first to reach. Steps shared with the last way are not rerun."""
    unreached = {cover.name: scanner.index[coil_of(cover)] for cover in covers}
    width = len(scanner.program.image)
    path: list[tuple[Step, list[bool], State]] = []
    for name, steps in witnesses.items():
        for number, step in enumerate(steps):
            if name not in unreached:
                break
            if number < len(path) and path[number][0] == step:
                continue
            del path[number:]
            image, state = (list(path[-1][1]), path[-1][2]) if path else ([False] * width, scanner.start())
            for tag, value in step[0].items():
                if (slot := scanner.index.get(tag, width)) < width:
                    image[slot] = value
            state = scanner.scan(state, image, step[1])
            path.append((step, image, state))
            reached = [cover for cover, slot in unreached.items() if state.values[slot]]
            for cover in reached:
                del unreached[cover]
            yield reached
