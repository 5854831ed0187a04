"""Draws each example site that is marked `sketch=NAME`, so that a picture cannot drift from its example."""

from collections.abc import Iterator
from pathlib import Path

from docs.generate.blocks import blocks
from interlocking.drawing.paper import drawing_svg
from interlocking.principles.assemble import build_logic
from interlocking.site.site import parse_site


def sketches(docs: Path) -> Iterator[tuple[Path, str]]:
    for page in sorted(docs.rglob("*.md")):
        if not any("sketch" in block.marks for block in blocks(page)):
            continue
        files: dict[Path, str] = {}
        for block in (block for block in blocks(page) if "site" in block.marks):
            marks, base = block.marks, None
            if "over" in marks:
                path = Path(marks["over"])
                path = path if path.suffix else path / "site.yaml"
                if path not in files and not (docs.parent / path).exists() and "sketch" not in marks:
                    continue  # a command wrote it
                base = files.get(path) or (docs.parent / path).read_text(encoding="utf-8")
            files[Path(marks.get("file", ""))] = text = block.laid_over(base)
            if "sketch" in marks:
                logic = build_logic(parse_site(text, f"the example at {page.name}:{block.line}"))
                svg = drawing_svg(logic.site, logic.table, logic.program)
                yield docs / "images" / f"{marks['sketch']}.svg", f"{svg}\n"
