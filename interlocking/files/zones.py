"""Time zones, by their names in the IANA database."""

from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from interlocking.files.errors import unknown


@cache
def zone(name: str) -> ZoneInfo:
    """Raises ValueError. "localtime" is refused, as it would mean something else on each machine."""
    names = () if name == "UTC" else available_timezones() - {"localtime", "Factory"}
    if names and name not in names:
        raise ValueError(unknown("time zone", name, sorted(names)))
    return ZoneInfo(name)
