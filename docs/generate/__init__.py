"""Writes the reference pages and sketches from the schemas, templates, properties and examples: `make docs`."""

from pathlib import Path

from docs.generate import commands, equipment, guide, keys, principles, sketches

DOCS = Path(__file__).parent.parent
_NOTE = "<!-- Written by `make docs`. Change docs/generate, or the code that it reads. -->\n"


def pages() -> dict[Path, str]:
    writers = {
        "principles.md": principles.page,
        "site-keys.md": keys.page,
        "commands.md": commands.page,
        "tags.md": equipment.tags_page,
        "alarms.md": equipment.alarms_page,
    }
    written = {DOCS / name: _NOTE + "\n".join(write()) + "\n" for name, write in writers.items()}
    return written | dict(sketches.sketches(DOCS)) | guide.pictures(DOCS)
