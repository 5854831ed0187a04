"""Where each bar, line and label of a plot goes. The page's template turns them into SVG."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from interlocking.recorder.wording import local
from interlocking.report.figures import DAY_MS, HOUR_MS, MINUTE_MS, Kind, Report, Sum

WIDTH, HEIGHT = 440, 170
LEFT, RIGHT, TOP, FOOT = 44, 420, 10, 146
_MOST_LABELS = 6


class Series(NamedTuple):
    name: str
    values: Sequence[float | None]  # one for each period


class Line(NamedTuple):
    name: str
    path: str
    dots: list[tuple[float, float]]


class Plot(NamedTuple):
    title: str
    summary: str  # for someone who cannot see it
    marked: bool
    levels: list[tuple[float, str]]
    times: list[tuple[float, str]]
    unrecorded: list[tuple[float, float]]  # left and width
    bars: list[tuple[float, float, float]]  # left, top and width
    lines: list[Line]


def _step(most: float, least: float) -> float:
    """A round number, of which at most four reach `most`."""
    rough = max(most / 4, least)
    power = 10.0 ** math.floor(math.log10(rough))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= rough)


class Plotter:
    def __init__(self, report: Report) -> None:
        self._report, periods = report, report.periods
        self._edges_ms, step_ms = periods.edges_ms, periods.step_ms
        unit_ms, unit = next(
            u for u in ((DAY_MS, "day"), (HOUR_MS, "hour"), (MINUTE_MS, "minute")) if u[0] <= step_ms
        )
        self._period = unit if step_ms == unit_ms else f"{step_ms // unit_ms} {unit}s"
        long = periods.until_ms - periods.since_ms > DAY_MS
        self._form = "%d %b" if unit == "day" else "%a %H:%M" if long else "%H:%M"

    def _x(self, utc_ms: float) -> float:
        first_ms, last_ms = self._edges_ms[0], self._edges_ms[-1]
        return round(LEFT + (RIGHT - LEFT) * (utc_ms - first_ms) / (last_ms - first_ms), 1)

    def _label(self, period: int) -> str:
        return local(self._edges_ms[period], self._report.zone).strftime(self._form)

    def _said(self, series: Series) -> str:
        known = [(value, period) for period, value in enumerate(series.values) if value is not None]
        picks = {"first": known[0], "last": known[-1], "highest": max(known)}
        said = (
            f"{name} {round(value, 2):g} ({self._label(period)})" for name, (value, period) in picks.items()
        )
        return f"{series.name}: {', '.join(said)}."

    def _plot(self, title: str, every: list[Series], bars: bool = False, marked: bool = False) -> Plot:
        every = [series for series in every if any(value is not None for value in series.values)]
        most = max(value or 0 for series in every for value in series.values)
        step = _step(most, 1 if bars else 0.1)
        steps = max(1, math.ceil(most * 1.02 / step))
        columns = list(pairwise(map(self._x, self._edges_ms)))

        def y(value: float) -> float:
            return round(FOOT - (FOOT - TOP) * value / (step * steps), 1)

        def line(series: Series) -> Line:
            dots = [
                None if value is None else (round(sum(column) / 2, 1), y(value))
                for column, value in zip(columns, series.values, strict=True)
            ]
            runs = (" ".join(f"{dot[0]},{dot[1]}" for dot in run if dot) for _, run in groupby(dots, bool))
            return Line(series.name, "".join(f"M{run}" for run in runs if run), [dot for dot in dots if dot])

        heights = zip(columns, every[0].values, strict=True) if bars else ()
        holes = ((self._x(hole.since_ms), self._x(hole.until_ms)) for hole in self._report.holes)
        return Plot(
            title,
            " ".join(map(self._said, every)),
            marked,
            [(y(step * number), f"{step * number:g}") for number in range(steps + 1)],
            [
                (columns[n][0], self._label(n))
                for n in range(0, len(columns), math.ceil(len(columns) / _MOST_LABELS))
            ],
            [(left, round(right - left, 1)) for left, right in holes if right - left >= 0.5],
            [(left + 0.5, y(value), round(right - left - 1, 1)) for (left, right), value in heights if value],
            [] if bars else [line(series) for series in every],
        )

    def of_places(self, kind: Kind) -> Iterator[Plot]:
        tallies = [tally for (each, _), tally in self._report.places.items() if each == kind]
        sums = [
            Sum.of([tally.by_period[period] for tally in tallies if period in tally.by_period])
            for period in range(len(self._report.periods))
        ]
        if any(part.count for part in sums):
            trams = Series("trams", [part.count for part in sums])
            yield self._plot(f"Trams per {self._period}", [trams], bars=True)
        if any(part.timed for part in sums):
            mean = Series("mean", [_mean_s(part) for part in sums])
            longest = Series("longest", [part.longest_ms / 1000 if part.timed else None for part in sums])
            yield self._plot("Wait, in seconds", [mean, longest])

    def of_points(self) -> list[Plot]:
        """Those that are getting slower come first."""
        plots, periods = [], range(len(self._report.periods))
        for points in dict.fromkeys(points for points, _ in self._report.throws):
            lies = {lie: self._report.throws[points, lie] for lie in ("normal", "reverse")}
            if any(throws.whole.timed for throws in lies.values()):
                every = [
                    Series(f"to {lie}", [_mean_s(throws.by_period.get(period, Sum())) for period in periods])
                    for lie, throws in lies.items()
                ]
                slower = any(throws.trend and throws.trend.slower for throws in lies.values())
                title = f"{points}{', getting slower' * slower}: mean throw, in seconds"
                plots.append(self._plot(title, every, marked=slower))
        return sorted(plots, key=lambda plot: not plot.marked)


def _mean_s(part: Sum) -> float | None:
    return None if part.mean_ms is None else part.mean_ms / 1000
