"""What each post promises the other under absolute block (M4), judged by the wires between them."""

from interlocking.ladder.tree import all_of, any_of, ton
from interlocking.proof.properties.watch import Watch, observer
from interlocking.site.tags import Tags, valid


def claim(watch: Watch) -> None:
    for name, block in watch.site.spec.blocks.items():
        if block.home:
            _accepting(watch, name, block.home, block.cancel)
        elif block.section_signal:
            _sending(watch, name, block.section_signal)
    for move in (move for move in watch.moves if move.intended and watch.site.spec.blocks):
        if following := watch.track.stop_signals.get(move.steps[-1].exit):
            m = observer(move.name)
            again = m.next_put_back & ~watch.occupied(move.passage[0])
            watch.observe(m.next_put_back, watch.before(watch.at_stop(following)) | again)
            text = f"{move.signal} clears only after {following} was put back behind the last train"
            watch.never("M4", f"{move.name} in turn", text, m.shown & ~m.next_put_back)


def _sending(watch: Watch, name: str, signal: str) -> None:
    b, w, showing = Tags(name), observer(name), watch.showing(signal)
    moves = [move for move in watch.moves if move.signal == signal and move.intended]
    given = b.line_clear_in & valid(b.line_normal_in) & ~b.line_normal_in
    watch.never("M4", f"{name} line clear", f"{signal} clears only on line clear", showing & ~given)
    entered = any_of(watch.occupied(move.passage[0]) for move in moves)
    put_back = watch.before(watch.observe(w.shown, showing)) & watch.tag(Tags(signal).cancel)
    watch.observe(w.used, (put_back | w.used) & ~b.line_normal_in)
    watch.observe(w.sent, entered | (w.sent & ~b.line_normal_in))
    watch.never("M4", f"{name} once", f"one line clear frees {signal} once", showing & (w.used | w.sent))
    text = f"a train that passes {signal} is reported until the other post is back at normal"
    watch.never("M4", f"{name} reported", text, b.no_train & w.sent)
    coming = any_of(observer(move.name)[f"over_{move.passage[0]}"] for move in moves)
    text = f"{name} reports its signal on only when no driver can still act on {signal}"
    watch.never("M4", f"{name} signal on", text, b.signal_on & coming)


def _accepting(watch: Watch, name: str, home: str, cancel_ms: int) -> None:
    b, w, site = Tags(name), observer(name), watch.site
    berth, beyond = site.berth(home) or "", site.clearing_point(home)
    given = b.line_clear & ~watch.before(b.line_clear)
    distants = [
        d for d, spec in site.spec.signals.items() if spec.kind == "distant" and home in site.repeated_by(d)
    ]
    restored = all_of(watch.before(watch.at_stop(signal)) for signal in (home, *distants))
    text = f"{name} accepts only by command, with {home} at stop and its distant at caution"
    watch.never("M4", f"{name} accepts", text, given & ~(b.accept & restored & b.signal_on_in))
    room = all_of(map(watch.clear, (berth, *beyond)))
    linked = b.no_train_in & valid(b.train_sent_in) & ~b.train_sent_in
    text = f"{name} shows line clear only while linked, and clear to its clearing point"
    watch.never("M4", f"{name} stands", text, b.line_clear & ~(room & linked))

    firsts = [move.passage[0] for move in watch.moves if move.signal == home and move.intended]
    passing = watch.occupied(berth) & any_of(map(watch.occupied, firsts))
    watch.observe(w.passed_home, (passing | w.passed_home) & valid(Tags(berth).clear) & ~b.line_clear)
    through = room & ((b.train_out & w.passed_home) | (b.reset_block & b.agreeing_in))
    quiet = ~b.line_clear & b.no_train_in & b.signal_on_in
    watch.observe(w.waited, ton(quiet & (b.cancel_acceptance | w.cancelling), cancel_ms))
    watch.observe(w.cancelling, ~b.line_clear & (b.cancel_acceptance | w.cancelling))
    cancelled = w.waited | (w.cancelling & quiet & b.agreeing_in)
    announced = b.train_sent_in & w.promised
    watch.observe(w.on_line, watch.occupied(berth) | ((announced | w.on_line) & ~through))
    watch.observe(w.promised, b.line_clear | (w.promised & ~through & ~cancelled))
    owed = watch.before(watch.observe(w.owed, w.promised | w.on_line))
    text = f"{name} is not normal, and accepts no train, until the last is proved through or duly cancelled"
    watch.never("M4", f"{name} last train", text, (given & owed) | (b.line_normal & w.owed))
    watch.cover(f"{name} accepts", f"{name} can give line clear", b.line_clear)
