"""A trace, told step by step in the site's own words."""

from collections.abc import Iterable, Sequence

from interlocking.ladder.program import OFF, VALID, Program
from interlocking.ladder.scan import Scanner
from interlocking.ladder.tree import tags_read
from interlocking.proof.claims import Property
from interlocking.proof.replay import Setting, Trace, coil_of, play

_MOST_TOLD = 12  # effects in one step; on a large site the first scan changes hundreds


def tell(site: Program, scanner: Scanner, trace: Trace, claim: Property, setting: Setting) -> list[str]:
    """`scanner` runs the site's program with the property's observers."""
    watched = scanner.program
    key = _key_coils(site, watched, coil_of(claim))
    lines = ["At the start the site is at rest and every input is valid."]
    if trace.retained:
        lines.append(
            f"Kept from before the restart: {_list(site.says(c, True) for c in sorted(trace.retained))}."
        )
    on, before, now_ms = setting.at_rest, scanner.start(trace.retained), -trace.scans[0].after_ms
    for number, (scan, state) in enumerate(zip(trace.scans, play(scanner, trace), strict=True), 1):
        now_ms += scan.after_ms
        changed = [tag for tag in sorted(on ^ scan.on) if tag in scan.on or tag not in setting.requests]
        causes = [_outside(watched, tag, tag in scan.on) for tag in changed]
        causes += (f"still {watched.says(tag, True)}" for tag in sorted(on & scan.on & setting.requests))
        quiet = "the first scan" if number == 1 else "nothing changes outside"
        lines.append(f"{number}. At {_seconds(now_ms)}: {_list(causes) or quiet}.")
        values = {coil: state.values[scanner.index[coil]] for coil in key}
        effects = [
            site.says(c, value) for c, value in values.items() if value != before.values[scanner.index[c]]
        ]
        if effects:
            lines.append(f"   Then: {_some(effects)}.")
        on, before = scan.on, state
    return [*lines, f"This breaks: {claim.text}"]


def _key_coils(site: Program, watched: Program, coil: str) -> list[str]:
    """The coils that the property reads, the named ones that those read, and the outputs."""
    rungs = {rung.coil: rung for rung in watched.rungs}
    coils = {rung.coil for rung in site.rungs}
    read = [coil]
    for tag in read:
        if tag in rungs and tag not in coils:
            read += (other for other in dict.fromkeys(tags_read(rungs[tag].expr)) if other not in read)
    direct = [tag for tag in read if tag in coils]
    behind = [tag for near in direct for tag in tags_read(rungs[near].expr) if tag in site.meanings]
    return [tag for tag in dict.fromkeys((*direct, *behind, *site.outputs)) if tag in coils]


def _outside(program: Program, tag: str, value: bool) -> str:
    if tag.startswith("~"):  # what the prover chooses to be so on the ground, whatever the inputs say
        return f"in truth, {'' if value else 'no longer: '}{tag.partition('.')[2].replace('_', ' ')}"
    if tag not in program.meanings and tag not in program.inputs and tag not in program.requests:
        if tag.endswith(VALID):
            return f"{tag.removesuffix(VALID)} {'is valid again' if value else 'is invalid'}"
        return f"{tag.removesuffix(OFF)} is {'' if value else 'not '}known to be off"
    return program.says(tag, value)


def _seconds(time_ms: int) -> str:
    return f"{time_ms // 1000}.{time_ms % 1000:03}".rstrip("0").rstrip(".") + " s"


def _list(phrases: Iterable[str]) -> str:
    return "; ".join(phrases)


def _some(phrases: Sequence[str]) -> str:
    more = len(phrases) - _MOST_TOLD
    return _list(phrases[:_MOST_TOLD]) + (f"; and {more} more" if more > 0 else "")
