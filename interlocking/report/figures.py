"""What a report holds. Trams and throws are summed as they are read, so a long span needs no more memory."""

from bisect import bisect
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from datetime import timedelta, tzinfo
from itertools import accumulate
from statistics import median
from typing import Literal, NamedTuple

from interlocking.recorder.wording import local, to_utc_ms

MINUTE_MS, HOUR_MS, DAY_MS = 60_000, 3_600_000, 86_400_000
MOST_PERIODS = 62
TREND_THROWS, LEAST_TREND_THROWS = 20, 5  # at each end of the span
SLOWER_PERCENT = 10

Kind = Literal["route", "single line", "T-light", "point controller"]


class Periods:
    """The minutes, hours or local days by which a span is plotted."""

    def __init__(self, since_ms: int, until_ms: int, zone: tzinfo) -> None:
        least_ms = (until_ms - since_ms) / MOST_PERIODS
        steps_ms = (MINUTE_MS, 5 * MINUTE_MS, 15 * MINUTE_MS, HOUR_MS, (int(least_ms) // DAY_MS + 1) * DAY_MS)
        self.step_ms = step_ms = next(each for each in steps_ms if each >= least_ms)
        first = local(since_ms, zone).replace(second=0, microsecond=0)
        if step_ms < DAY_MS:
            self.edges_ms = [to_utc_ms(first) - first.minute * MINUTE_MS % step_ms]
        else:
            first = first.replace(hour=0, minute=0)
            self.edges_ms = [to_utc_ms(first)]
        while self.edges_ms[-1] < until_ms:
            # A day is counted on the wall clock, as daylight saving makes some 23 or 25 hours long.
            day_ms = to_utc_ms(first + timedelta(milliseconds=step_ms * len(self.edges_ms)))
            self.edges_ms.append(self.edges_ms[-1] + step_ms if step_ms < DAY_MS else day_ms)
        self.since_ms, self.until_ms = since_ms, until_ms

    def __len__(self) -> int:
        return len(self.edges_ms) - 1

    def of(self, utc_ms: int) -> int | None:
        return bisect(self.edges_ms, utc_ms) - 1 if self.since_ms <= utc_ms < self.until_ms else None


@dataclass(slots=True)
class Sum:
    count: int = 0  # trams, or throws
    timed: int = 0
    total_ms: int = 0
    longest_ms: int = 0

    @property
    def mean_ms(self) -> float | None:
        return self.total_ms / self.timed if self.timed else None

    @classmethod
    def of(cls, parts: "list[Sum]") -> "Sum":
        return cls(
            sum(part.count for part in parts),
            sum(part.timed for part in parts),
            sum(part.total_ms for part in parts),
            max((part.longest_ms for part in parts), default=0),
        )


class Tally:
    """The trams at one place and their waits. Whatever ends outside the span is left out."""

    def __init__(self, periods: Periods) -> None:
        self._periods = periods
        self.by_period: defaultdict[int, Sum] = defaultdict(Sum)
        self._spread: Counter[int] = Counter()  # of times, to three figures

    def count(self, utc_ms: int) -> None:
        if (period := self._periods.of(utc_ms)) is not None:
            self.by_period[period].count += 1

    def time(self, utc_ms: int, took_ms: int) -> None:
        if (period := self._periods.of(utc_ms)) is not None:
            part = self.by_period[period]
            part.timed += 1
            part.total_ms += took_ms
            part.longest_ms = max(part.longest_ms, took_ms)
            self._spread[round(took_ms, 3 - len(str(took_ms)))] += 1

    @property
    def whole(self) -> Sum:
        return Sum.of(list(self.by_period.values()))

    def percentile_ms(self, percent: int) -> int | None:
        """The least time that this share of all the times does not exceed."""
        return self._ranked_ms(self._spread.total() * percent / 100)

    @property
    def median_ms(self) -> float | None:
        """Of an even number of times, it is halfway between the middle two."""
        count = self._spread.total()
        lower_ms, upper_ms = self._ranked_ms(count / 2), self._ranked_ms(count // 2 + 1)
        return None if lower_ms is None or upper_ms is None else (lower_ms + upper_ms) / 2

    def _ranked_ms(self, rank: float) -> int | None:
        times_ms = sorted(self._spread)
        for took_ms, so_far in zip(
            times_ms, accumulate(map(self._spread.__getitem__, times_ms)), strict=True
        ):
            if so_far >= rank:
                return min(took_ms, self.whole.longest_ms)
        return None


class Trend(NamedTuple):
    first_ms: float
    lately_ms: float
    slower: bool


class Throws(Tally):
    """Of one machine to one lie."""

    def __init__(self, periods: Periods) -> None:
        super().__init__(periods)
        self.failed = self.cycle_ms = 0
        self._first_ms: list[int] = []
        self._last_ms: deque[int] = deque(maxlen=TREND_THROWS)

    def fail(self, utc_ms: int) -> None:
        self.failed += self._periods.of(utc_ms) is not None

    def time(self, utc_ms: int, took_ms: int) -> None:
        super().time(utc_ms, took_ms)
        if self._periods.of(utc_ms) is not None:
            self._last_ms.append(took_ms)
            if len(self._first_ms) < TREND_THROWS:
                self._first_ms.append(took_ms)

    @property
    def trend(self) -> Trend | None:
        """Medians, so that one stiff throw is no trend. Nor is a scan more or less at each end of a throw."""
        count = min(TREND_THROWS, self.whole.timed // 2)
        if count < LEAST_TREND_THROWS:
            return None
        first_ms, lately_ms = median(self._first_ms[:count]), median(list(self._last_ms)[-count:])
        grown_ms = lately_ms - first_ms
        slower = grown_ms * 100 >= first_ms * SLOWER_PERCENT and grown_ms > 2 * self.cycle_ms
        return Trend(first_ms, lately_ms, slower)


@dataclass
class AlarmCount:
    text: str  # as it was last raised
    raised: int = 0
    shelved: int = 0
    standing_ms: int = 0


class Release(NamedTuple):
    utc_ms: int
    tag: str
    label: str
    use: int
    who: str


class Hole(NamedTuple):
    since_ms: int
    until_ms: int
    cause: str


@dataclass
class Report:
    site: str
    zone: tzinfo
    asked_ms: tuple[int, int]
    periods: Periods  # over the part of that which lies within the record
    holes: list[Hole] = field(default_factory=list)  # within that part
    versions: int = 0  # of the site or its logic
    starts: int = 0
    clock_steps: int = 0
    places: dict[tuple[Kind, str], Tally] = field(default_factory=dict)
    throws: dict[tuple[str, str], Throws] = field(default_factory=dict)  # by points and lie
    alarms: dict[str, AlarmCount] = field(default_factory=dict)
    releases: list[Release] = field(default_factory=list)

    def recorded_ms(self, since_ms: int, until_ms: int) -> int:
        since_ms, until_ms = max(since_ms, self.periods.since_ms), min(until_ms, self.periods.until_ms)
        lost_ms = sum(max(0, min(until_ms, h.until_ms) - max(since_ms, h.since_ms)) for h in self.holes)
        return max(0, until_ms - since_ms - lost_ms)

    def place(self, kind: Kind, name: str) -> Tally:
        return self.places.setdefault((kind, name), Tally(self.periods))

    def machine(self, points: str, lie: str) -> Throws:
        return self.throws.setdefault((points, lie), Throws(self.periods))
