"""The time and memory of `interlocking prove`, on the junction and on lines of four-platform stations.

Time is the wall time of the whole command. Memory is the peak of the summed resident sizes of the command and its
solver processes, sampled every 50 ms.

Targets: the junction in at most 5 s; 512 routes in at most 60 s and 2 GB.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress
from math import log
from pathlib import Path
from tempfile import TemporaryDirectory

from stations import ROUTES_PER_STATION, station_line

from interlocking import shipped


def resident_mb(pid):
    with suppress(OSError):
        own_mb = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 / 1e6
        return own_mb + sum(map(resident_mb, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    return 0


def measure(name, site, folder):
    command, peak_mb = [sys.executable, "-m", "interlocking", "prove", site, "--format", "json"], 0
    began_s = time.perf_counter()
    with (
        (folder / "result.json").open("w") as out,
        subprocess.Popen(command, stdout=out, cwd=folder) as process,
    ):
        while process.poll() is None:
            peak_mb = max(peak_mb, resident_mb(process.pid))
            time.sleep(0.05)
    took_s, result = time.perf_counter() - began_s, json.loads((folder / "result.json").read_text())
    counts = f"{len(result['properties']):11}{len(result['covers']):7}"
    print(f"{name:12}{counts}{took_s:8.1f}{peak_mb:7.0f}  {result['result']}", flush=True)
    if process.returncode:
        sys.exit(f"{name} was not proved")
    return took_s, peak_mb


def main():
    print("site         properties covers  time s     MB")
    with TemporaryDirectory() as name:
        folder, lines = Path(name), []
        junction_s, _ = measure("junction", shipped.site_path("junction"), folder)
        for stations in (3, 8, 16, 32):
            (folder / "site.yaml").write_text(station_line(stations))
            lines.append(measure(f"{stations * ROUTES_PER_STATION} routes", "site.yaml", folder))
    (small_s, _), *_, (large_s, large_mb) = lines
    print(f"Time grows as routes ** {log(large_s / small_s, 32 / 3):.2f}.")
    return int(junction_s > 5 or large_s > 60 or large_mb > 2000)


if __name__ == "__main__":
    sys.exit(main())
