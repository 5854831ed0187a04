"""Times as people read and type them, in UTC or in a time zone."""

from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import lru_cache

from interlocking.files.units import duration_ms

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


def to_utc_ms(moment: datetime) -> int:
    return (moment - _EPOCH) // _MILLISECOND


@lru_cache(maxsize=1)
def _hour_text(hours: int) -> str:
    return (_EPOCH + timedelta(hours=hours)).isoformat()[:13]


def utc_text(utc_ms: int) -> str:
    """Several times faster than `isoformat`, which would take most of a long query's time."""
    digits = str(10**7 + utc_ms // 60_000 % 60 * 10**5 + utc_ms % 60_000)
    return f"{_hour_text(utc_ms // 3_600_000)}:{digits[1:3]}:{digits[3:5]}.{digits[5:]}Z"


def local(utc_ms: int, zone: tzinfo) -> datetime:
    return (_EPOCH + utc_ms * _MILLISECOND).astimezone(zone)


def is_utc(zone: tzinfo) -> bool:
    return str(zone) == "UTC"


@lru_cache(maxsize=1)
def _minute_text(minutes: int, zone: tzinfo) -> tuple[str, str]:
    text = local(minutes * 60_000, zone).isoformat()
    return text[:17], text[19:]


def time_text(utc_ms: int, zone: tzinfo) -> str:
    """Such as 2026-03-01T17:23:28.150+11:00. The offset tells the two passes of a repeated hour apart."""
    if is_utc(zone):
        return utc_text(utc_ms)
    minute, offset = _minute_text(utc_ms // 60_000, zone)
    return f"{minute}{utc_ms // 1000 % 60:02}.{utc_ms % 1000:03}{offset}"


def _latest(text: str, zone: tzinfo, now: datetime) -> datetime:
    clock = time.fromisoformat(text.zfill(len(text) + (text[1:2] == ":")))
    zone = clock.tzinfo or zone
    moment = datetime.combine(now.astimezone(zone).date(), clock, zone)
    return moment - timedelta(days=to_utc_ms(moment) > to_utc_ms(now))


def _only_instant(moment: datetime) -> int:
    """Daylight saving repeats an hour and skips another, and a guess could be an hour wrong."""
    first, second = (moment.replace(fold=fold) for fold in (0, 1))
    if to_utc_ms(first) == to_utc_ms(second):
        return to_utc_ms(first)
    said = moment.replace(tzinfo=None).isoformat(" ")
    if to_utc_ms(first) > to_utc_ms(second):
        raise ValueError(f"there is no {said} in {moment.tzinfo}, as the clocks go forward over it")
    raise ValueError(
        f"{said} comes twice in {moment.tzinfo}, as the clocks go back: "
        f"write {first.isoformat()} for the first, or {second.isoformat()} for the second"
    )


def parse_time_ms(text: str, zone: tzinfo = UTC, now: datetime | None = None) -> int:
    """A date and time, the latest such time of day, or a time ago. In `zone` unless it carries an offset."""
    now, text = now or datetime.now(UTC), text.strip()
    try:
        if text[-1:].islower():
            return to_utc_ms(now) - duration_ms(text)
        moment = _latest(text, zone, now) if ":" in text[:3] else datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"'{text}' is not a time such as 2026-03-01T06:23:28Z, 06:23:28 or 10min") from None
    if not moment.tzinfo and len(text) <= len("2026-03-01"):
        return to_utc_ms(
            moment.replace(tzinfo=zone)
        )  # a day begins once, even if the clocks change at midnight
    return _only_instant(moment if moment.tzinfo else moment.replace(tzinfo=zone))


def parse_month_ms(text: str, zone: tzinfo) -> tuple[int, int]:
    """The first instant of a month such as 2026-12, `this` or `last`, and that of the next."""
    this = datetime.now(zone).replace(day=1)
    named = {"this": f"{this:%Y-%m}", "last": f"{this - timedelta(days=1):%Y-%m}"}
    try:
        first = datetime.strptime(named.get(text, text.strip()), "%Y-%m").replace(tzinfo=zone)
        return to_utc_ms(first), to_utc_ms((first + timedelta(days=31)).replace(day=1))
    except (ValueError, OverflowError):
        raise ValueError(f"'{text}' is not a month such as 2026-12") from None
