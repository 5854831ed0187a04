"""A whole program as one HTML page of ladder diagrams, which needs no other file."""

from collections.abc import Iterator
from html import escape

from interlocking.files.errors import printable
from interlocking.ladder.draw import rung_svg
from interlocking.ladder.program import Program
from interlocking.ladder.text import (
    ORDER_NOTE,
    contents,
    declarations,
    expr_text,
    passages,
    rung_note,
    tag_text,
)

_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; color: #16202a; background: #fff; max-width: 1040px;
  margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #b8c0c8; margin-top: 2em; break-after: avoid }
figure { margin: 0 0 1.5em; padding: .3em; overflow-x: auto; break-inside: avoid }
figure > code { display: block; color: #55606b; font-size: 12px; margin-top: .3em }
svg { display: block; max-width: 100%; height: auto }
td { padding-right: 2em } summary, .contact[data-tag] { cursor: pointer }
:target { background: #fff6d5 }
@media screen { figure { content-visibility: auto; contain-intrinsic-size: auto 140px } }
"""
# A contact leads to the rung or the declaration of its tag.
_SCRIPT = """
addEventListener("click", event => {
  const contact = event.target.closest(".contact[data-tag]");
  if (!contact) return;
  const id = "t" + contact.dataset.slot;
  document.getElementById(id).closest("details")?.setAttribute("open", "");
  location.hash = id;
});
"""


def _safe(text: str) -> str:
    return escape(printable(text))


def _tables(program: Program) -> Iterator[str]:
    yield "<details open><summary>Rungs by subject</summary><table>"
    for subject, spans in contents(program).items():
        links = ", ".join(f'<a href="#from{first}">{span}</a>' for first, span in spans.items())
        yield f"<tr><td>{escape(subject)}<td>{links}"
    yield "</table></details>"
    for title, tags in declarations(program).items():
        yield f"<details><summary>{title}: {len(tags)}</summary><table>"
        for tag in tags:
            slot = program.index[tag]
            meaning = _safe(program.says(tag, True)) if tag in program.meanings else ""
            if slot >= len(program.image):
                yield f'<tr><td><a href="#t{slot}"><code>{_safe(tag)}</code></a><td>{meaning}'
            else:
                valid = f' id="t{slot + len(program.inputs)}"' if slot < len(program.inputs) else ""
                yield f'<tr id="t{slot}"><td{valid}><code>{_safe(tag)}</code><td>{meaning}'
        yield "</table></details>"


def _figures(program: Program) -> Iterator[str]:
    for subject, numbers in passages(program):
        yield f'<h2 id="from{numbers.start}">{escape(subject)}</h2>'
        for number in numbers:
            rung = program.rungs[number - 1]
            yield f'<figure id="t{program.index[rung.coil]}">'
            yield f"<figcaption><b>{number}</b> {_safe(rung_note(rung, program))}</figcaption>"
            yield rung_svg(rung, program)
            yield f"<code>{_safe(f'{tag_text(rung.coil)} = {expr_text(rung.expr)}')}</code></figure>"


def program_html(program: Program, name: str) -> str:
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width">',
            f"<title>{_safe(name)}: rungs</title><style>{_STYLE}</style><script>{_SCRIPT}</script>",
            f"<h1>{_safe(name)}</h1>",
            f"<p>{ORDER_NOTE} Such a contact is in italics. Click a contact to go to its rung.</p>",
            *_tables(program),
            *_figures(program),
            "</html>\n",
        ]
    )
