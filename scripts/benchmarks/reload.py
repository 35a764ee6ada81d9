"""`watch`: the time from an edit or a rebuilt plugin to an updated view, and memory over a thousand of them."""

import json
import os
import statistics
import subprocess
import time
from pathlib import Path

from .harness import Bench

PROJECT = """format = 1
plugins.small.path = "small.wasm"
views.model.import = "frame.ifc"
views.drawn.features = [{ name = "A", lines = [[[0, 0, 0], [3, 0, 0]]] }]
views.result = { op = "OPERATOR", from = ["drawn"] }
exports."out/model.csv" = "model"
"""


def run(bench: Bench) -> None:
    rounds = 8 if bench.quick else 334
    bench.script("steel-frame", "frame.ifc")
    model = (bench.folder / "frame.ifc").read_text()
    bench.perspect("plugin", "new", "small")
    built = json.loads(bench.output("plugin", "build", "small", "--json"))
    plugin = Path(built["artifact"]).read_bytes()
    (bench.folder / "small.wasm").write_bytes(plugin)
    (bench.folder / "perspect.toml").write_text(PROJECT)
    operators = map(json.loads, bench.output("ops", "--json").splitlines())
    operator = next(operator["name"] for operator in operators if operator["plugin"] == "small")
    project = PROJECT.replace("OPERATOR", operator)
    (bench.folder / "perspect.toml").write_text(project)

    command = [str(bench.binary), "watch", "--json"]
    seconds: dict[str, list[float]] = {"small.wasm": [], "frame.ifc": [], "perspect.toml": []}
    megabytes = []
    with subprocess.Popen(command, cwd=bench.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watch:
        assert watch.stdout
        reports = map(json.loads, watch.stdout)
        try:
            next(reports)
            for count in range(rounds):
                for file, view, content in [
                    # A custom section of random bytes makes a module that no cache has seen.
                    ("small.wasm", "result", plugin + b"\x00\x12\x01x" + os.urandom(16)),
                    ("frame.ifc", "model", model.replace(",$,'J", f",$,'{count}J").encode()),
                    ("perspect.toml", "drawn", project.replace('"A"', f'"A{count}"').encode()),
                ]:
                    (bench.folder / file).write_bytes(content)
                    start = time.perf_counter()
                    next(report for report in reports if report["views"][view]["units_run"])
                    seconds[file].append(time.perf_counter() - start)
                megabytes.append(resident(watch.pid))
        finally:
            watch.kill()

    quarter = rounds // 4
    early, late = statistics.median(megabytes[quarter : 2 * quarter]), statistics.median(megabytes[-quarter:])
    print(f"\nreload: {3 * rounds} changes under watch, with the plugin of `plugin new` ({len(plugin) // 1000} kB)")
    for file, times in seconds.items():
        print(f"  {file} written to view updated: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")
    print(f"  resident memory: {early:.0f} MB in the second quarter, {late:.0f} MB in the last")
    bench.target("a reload takes under a second", statistics.median(seconds["small.wasm"]) < 1)
    bench.target("memory grows by under 10%", late < 1.1 * early)


def resident(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024 / 1e6
