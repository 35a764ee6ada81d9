"""Hot reload: the time from a rebuilt plugin to an updated view, and memory over many reloads."""

import json
import os
import statistics
import subprocess
import time
from pathlib import Path

from .harness import Bench

PROJECT = """format = 1
plugins.small.path = "small.wasm"
views.drawn.features = [{ name = "A", lines = [[[0, 0, 0], [3, 0, 0]]] }]
views.result = { op = "OPERATOR", from = ["drawn"] }
"""


def run(bench: Bench) -> None:
    reloads = 20 if bench.quick else 200
    bench.perspect("plugin", "new", "small")
    built = json.loads(bench.output("plugin", "build", "small", "--json"))
    plugin = Path(built["artifact"]).read_bytes()
    (bench.folder / "small.wasm").write_bytes(plugin)
    (bench.folder / "perspect.toml").write_text(PROJECT)
    operators = map(json.loads, bench.output("ops", "--json").splitlines())
    operator = next(operator["name"] for operator in operators if operator["plugin"] == "small")
    (bench.folder / "perspect.toml").write_text(PROJECT.replace("OPERATOR", operator))

    command = [str(bench.binary), "watch", "--json"]
    seconds, megabytes = [], []
    with subprocess.Popen(command, cwd=bench.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watch:
        assert watch.stdout
        reports = map(json.loads, watch.stdout)
        try:
            next(reports)
            for _ in range(reloads):
                # A custom section of random bytes makes a module that no cache has seen.
                (bench.folder / "small.wasm").write_bytes(plugin + b"\x00\x12\x01x" + os.urandom(16))
                start = time.perf_counter()
                next(report for report in reports if report["views"]["result"]["units_run"])
                seconds.append(time.perf_counter() - start)
                megabytes.append(resident(watch.pid))
        finally:
            watch.kill()

    quarter = reloads // 4
    early, late = statistics.median(megabytes[quarter : 2 * quarter]), statistics.median(megabytes[-quarter:])
    print(f"\nreload: the plugin of `plugin new` ({len(plugin) // 1000} kB), {reloads} times under watch")
    print(f"  artifact written to view updated: median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s")
    print(f"  resident memory: {early:.0f} MB in the second quarter, {late:.0f} MB in the last")
    bench.target("a reload takes under a second", statistics.median(seconds) < 1)
    bench.target("memory grows by under 10%", late < 1.1 * early)


def resident(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024 / 1e6
