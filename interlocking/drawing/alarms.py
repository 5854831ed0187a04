"""Which coils are shown as alarms. A stored program does not say, so they are known by name like all other tags."""

from interlocking.ladder.program import Program
from interlocking.site.site import Site

_ANYWHERE = {
    *("answer_stuck", "controller_lost", "degraded", "delayed", "endangered", "failed", "indicator_failed"),
    *("lamp_failed", "link_lost", "lost", "maladjusted", "manual", "miscounted", "missed"),
    *("out_of_sequence", "overdue", "passed", "run_off", "set_back", "slow", "sweep"),
    *("train_stop_failed", "unexplained", "unsealed"),
}
_OF_CROSSINGS = ("obstructed", "overrun")  # other equipment has coils of these names that are not alarms
_OF_DETECTORS = ("doubtful_", "missed_by_")  # followed by a name


def alarm_coils(site: Site, program: Program) -> list[str]:
    def is_alarm(coil: str) -> bool:
        subject, _, suffix = coil.partition(".")
        suffix = suffix.replace("_alarm", "")  # added where the site has a tag of the usual name
        of_crossing = suffix in _OF_CROSSINGS and subject in site.spec.crossings
        return suffix in _ANYWHERE or suffix.startswith(_OF_DETECTORS) or of_crossing

    # A site's own coils have no meanings, and raise no alarms whatever they are called.
    return [rung.coil for rung in program.rungs if rung.coil in program.meanings and is_alarm(rung.coil)]
