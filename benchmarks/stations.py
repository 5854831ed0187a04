"""A line of four-platform stations, as a site file. `python -m benchmarks.stations 3` prints one.

Each end of a station has three sets of points, a home signal and four starting signals: 16 routes and 6 sets
of points a station. Trams run both ways, so the routes of neighbouring stations conflict on the single line
between them, and no part of the site is independent of the rest.
"""

import sys

ROUTES_PER_STATION = 16
POINTS_PER_STATION = 6
_PLATFORM_LEGS = ("2.normal", "2.reverse", "3.normal", "3.reverse")


def station_line(stations: int) -> str:
    track, links, signals = ["L0: {length: 400m}"], [], []
    for number in range(1, stations + 1):
        track += [f"T{number}{platform}: {{length: 80m}}" for platform in "ABCD"]
        track.append(f"L{number}: {{length: 400m}}")
        for side, line, end in (("W", f"L{number - 1}.b", "a"), ("E", f"L{number}.a", "b")):
            points = f"P{number}{side}"
            track += [f"{points}{n}: {{kind: points, length: 20m}}" for n in (1, 2, 3)]
            links += [f"{line}, {points}1.toe", f"{points}1.normal, {points}2.toe"]
            links.append(f"{points}1.reverse, {points}3.toe")
            signals.append(f"H{number}{side}: {{at: {line}}}")
            for platform, leg in zip("ABCD", _PLATFORM_LEGS, strict=True):
                links.append(f"{points}{leg}, T{number}{platform}.{end}")
                signals.append(f"S{number}{platform}{side}: {{at: T{number}{platform}.{end}}}")
    lines = ["format: 1", f"name: Line of {stations} stations"]
    lines += ["track:", *(f"  {piece}" for piece in track)]
    lines += ["links:", *(f"  - [{link}]" for link in links)]
    lines += ["signals:", *(f"  {signal}" for signal in signals)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(station_line(int(sys.argv[1])), end="")
