"""A result as text for people, and as JSON for programs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path

from interlocking.proof.claims import ACCIDENT
from interlocking.proof.result import Gap, Result, Verdict

FORMAT = 1
MOST_STORIES = 3
_COVER_WORDS = {"proved": "reached", "refuted": "unreachable", "undecided": "undecided"}


def shortest_first(result: Result) -> list[Verdict]:
    """Accidents come before broken principles."""
    return sorted(
        result.refuted, key=lambda v: (v.principle != ACCIDENT, len(v.trace.scans if v.trace else ()))
    )


def result_json(site: str, result: Result, saved: Mapping[str, Path]) -> dict[str, object]:
    def entry(verdict: Verdict) -> dict[str, object]:
        return {
            "name": verdict.name,
            "text": verdict.text,
            "result": verdict.result,
            "by": verdict.by or None,
        }

    def counterexample(verdict: Verdict) -> dict[str, object] | None:
        file = saved.get(verdict.name)
        return {"story": list(verdict.story), "file": file and str(file)} if verdict.trace else None

    return {
        "format": FORMAT,
        "site": site,
        "fingerprint": result.fingerprint,
        "result": result.result,
        "stopped": result.stopped or None,
        "assumptions": list(result.assumptions),
        "invariants": {"candidates": result.candidates, "proved": result.invariants},
        "properties": [
            entry(verdict) | {"principle": verdict.principle, "counterexample": counterexample(verdict)}
            for verdict in result.properties.values()
        ],
        "covers": [entry(cover) | {"result": _COVER_WORDS[cover.result]} for cover in result.covers.values()],
        "deadlocks": result.deadlocks and asdict(result.deadlocks),
        "gaps": [asdict(gap) for gap in result.gaps],
    }


def result_lines(site: str, result: Result, saved: Mapping[str, Path], every: bool) -> Iterator[str]:
    """`every` lists what was proved too. The verdict comes last, where a terminal leaves it in view."""
    if result.assumptions:
        yield "Assumed about the field:"
        yield from (f"  - {assumption}" for assumption in result.assumptions)
        yield ""
    yield from _gap_lines(result.gaps)
    for finding in result.deadlocks.findings[:MOST_STORIES] if result.deadlocks else ():
        yield from (finding.text, *(f"  {line}" for line in finding.story), "")
    for verdict in shortest_first(result)[:MOST_STORIES]:
        yield f"Counterexample to {verdict.name}, replayed on the scan function:"
        yield from (f"  {line}" for line in verdict.story)
        if verdict.name in saved:
            yield f"  Saved for `interlocking test` as {saved[verdict.name]}"
        yield ""
    listed = [(verdict.result, verdict) for verdict in result.properties.values()]
    rows = [*listed, *((_COVER_WORDS[cover.result], cover) for cover in result.covers.values())]
    # What was left undecided after a refutation would only bury it. The tallies still count it.
    quiet = () if every else ("proved", "undecided") if result.refuted else ("proved",)
    yield from (f"{word:<12}{v.name}: {v.text}" for word, v in rows if v.result not in quiet)
    yield f"Properties:  {_tally(verdict.result for verdict in result.properties.values())}"
    yield f"Covers:      {_tally(_COVER_WORDS[cover.result] for cover in result.covers.values())}"
    if result.deadlocks:
        yield f"Deadlock:    {' '.join((result.deadlocks.summary, *result.deadlocks.assumptions))}"
    yield f"Fingerprint: {result.fingerprint}"
    cause = result.stopped if result.properties else "nothing to prove; give the site track or a `never` list"
    yield f"{site}: {result.result}" + (f" ({cause})" if cause else "")


def _tally(words: Iterable[str]) -> str:
    return ", ".join(f"{count} {word}" for word, count in sorted(Counter(words).items())) or "none"


def _gap_lines(gaps: Iterable[Gap]) -> Iterator[str]:
    for gap in gaps:
        when = f"in round {gap.round}" if gap.round else "on the first scan"
        yield f"Induction dropped the {'property' if gap.is_property else 'candidate'} {when}: {gap.goal}"
        if gap.state:
            yield f"  given: {'; '.join(gap.state)}"
