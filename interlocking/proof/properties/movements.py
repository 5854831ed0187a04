"""Properties."""

from interlocking.proof.properties.watch import Watch


def claim(watch: Watch) -> None:
    pass
