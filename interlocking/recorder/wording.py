"""UTC times, as they are shown and typed."""

from datetime import UTC, datetime, time, timedelta

from interlocking.files.quantities import duration_ms

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


def to_utc_ms(moment: datetime) -> int:
    return (moment - _EPOCH) // _MILLISECOND


def utc_text(utc_ms: int) -> str:
    return (_EPOCH + utc_ms * _MILLISECOND).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def parse_time_ms(text: str) -> int:
    """A date and time, the latest such time of day, or a time ago. UTC unless it carries an offset."""
    now, text = datetime.now(UTC), text.strip()
    try:
        if text[-1:].islower():
            return to_utc_ms(now) - duration_ms(text)
        if ":" in text[:3]:
            clock = time.fromisoformat(text.zfill(len(text) + (text[1:2] == ":")))
            zone = clock.tzinfo or UTC
            moment = datetime.combine(now.astimezone(zone).date(), clock, zone)
            return to_utc_ms(moment - timedelta(days=moment > now))
        moment = datetime.fromisoformat(text)
        return to_utc_ms(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except ValueError:
        raise ValueError(f"'{text}' is not a time such as 2026-03-01T06:23:28Z, 06:23:28 or 10min") from None
