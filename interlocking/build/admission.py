"""What is refused a build, and what it only warns of."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from interlocking.files.errors import InputError, Problem, unusable
from interlocking.files.text import read_text
from interlocking.ladder.store import fingerprint
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import IoMap
from interlocking.principles.logic import Logic
from interlocking.site.checks import design_findings
from interlocking.site.remarks import guess_warnings

_PROOF_FORMAT = 1
_GATE_CYCLE_MS = 250  # a gate takes state that is 500 ms old for lost


def admit(logic: Logic, io_map: IoMap) -> list[Problem]:
    """Returns the warnings. Raises InputError with every reason to refuse."""
    site = logic.site
    errors, warnings = map_problems(io_map, logic.program, site.spec.cycle)
    if site.spec.unsafe:
        errors.append(site.problem(f"this site is marked unsafe: {site.spec.unsafe}", "unsafe"))
    for finding in design_findings(site, logic.table, logic.program):
        (errors if finding.error else warnings).append(
            Problem(finding.place, f"{finding.code}: {finding.text}")
        )
    if site.spec.gates and site.spec.cycle > _GATE_CYCLE_MS:
        cause = f"with a cycle over {_GATE_CYCLE_MS}ms, gates will take the runtime for lost between scans"
        warnings.append(site.problem(cause, "cycle"))
    if errors:
        raise InputError(*errors)
    return [*logic.warnings, *guess_warnings(site), *warnings]


def summary(proof: Mapping[str, Any]) -> dict[str, Any]:
    """What a build keeps of the output of `prove --format json`."""
    counts = {key: len(proof.get(key, ())) for key in ("properties", "covers")}
    deadlocks = (proof.get("deadlocks") or {}).get("summary")
    return {
        "result": proof["result"],
        "assumptions": proof.get("assumptions"),
        **counts,
        "deadlocks": deadlocks,
    }


def check_proof(logic: Logic, path: Path) -> dict[str, Any]:
    """Refuses logic that is not the very logic that the file says was proved. Gives the proof's summary."""
    try:
        proof = json.loads(read_text(path))
        proved, result = proof["fingerprint"], summary(proof)
        if proof.get("format", _PROOF_FORMAT) > _PROOF_FORMAT:
            raise unusable(
                path, f"format {proof['format']} is newer than {_PROOF_FORMAT}: upgrade interlocking"
            )
    except json.JSONDecodeError as error:
        raise unusable(path, f"this is not JSON: {error.msg}", error.lineno) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise unusable(path, "this is not the output of `prove --format json`") from None
    if proved != (running := fingerprint(logic.program)):
        raise unusable(
            path, f"the proof is of logic {proved}, but the site's logic is {running}: prove it again"
        )
    if result["result"] != "proved":
        raise unusable(path, f"the result of the proof is '{result['result']}', not 'proved'")
    return result
