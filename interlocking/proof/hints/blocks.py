"""Why a block post keeps its promises, and what the other post must say for its signals to clear."""

from interlocking.proof.hints.guesses import Guesses
from interlocking.proof.properties.watch import observer
from interlocking.site.tags import Tags


def guess(guesses: Guesses) -> None:
    for name, block in guesses.site.spec.blocks.items():
        b, w = Tags(name), observer(name)
        if block.home:
            guesses.healthy |= {b.no_train_in.tag: True, b.signal_on_in.tag: True}
            guesses.implies(w.promised, b.accepted)
            guesses.implies(w.on_line, b.train_on_line)
            guesses.implies(b.line_clear, b.accepted, ~b.seen_through)
            guesses.implies(b.seen_through, w.passed_home, b.train_on_line | b.cleared)
            guesses.implies(b.answered, ~b.accepted)
            guesses.implies(b.cancelling, w.cancelling)
            guesses.timer(w.waited, b.cancelled)
        for route in guesses.table.from_signal.get(block.section_signal or "", ()):
            r = Tags(route.name)
            guesses.before_request[route.name].append(({b.line_clear_in.tag: True}, 1))
            guesses.implies(w.used, b.used)
            guesses.implies(w.sent, b.train_on_line)
            guesses.implies(r.set, ~w.used, ~w.sent)
    for name, block in guesses.site.spec.blocks.items():
        steps = [*guesses.started(), ({f"{name}.accept": True}, 1)]
        guesses.hints.witnesses |= {f"{name} accepts": steps} if block.home else {}
    for route in guesses.table.routes.values():
        guesses.implies(Tags(route.name).set, observer(route.name).next_put_back)
