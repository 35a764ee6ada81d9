"""A building frame from its grid to its analysis, beside PyNiteFEA's analysis of the same model."""

import json
import shutil
import subprocess
import sys
from typing import Any

from .harness import SCRIPTS, Bench, Cost

PEER_SECONDS = 90

PROJECT = """format = 1

[views]
grid = {{ op = "grid", params = {{ x = {x}, y = {y}, z = {z} }} }}
frame = {{ op = "frame", from = ["grid"] }}
model = {{ op = "analysis-model", from = ["frame"] }}
results = {{ op = "analysis", from = ["model"] }}
"""


def run(bench: Bench) -> None:
    # Fills the compile cache, as any earlier project on the machine would have.
    cold(bench, 1, 1)
    for bays, storeys in [(2, 3)] if bench.quick else [(10, 40), (5, 15)]:
        print(f"\nframe: {storeys} storeys of {bays} by {bays} bays")
        cost = cold(bench, bays, storeys)
        print(f"  cold build: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB", flush=True)
        theirs = peer(bench)
        if theirs is None:
            print(f"  PyNiteFEA did not finish in {PEER_SECONDS} s, so a smaller frame is compared")
            continue
        ratio = theirs["seconds"] / cost.seconds
        print(f"  PyNiteFEA, analysis alone: {theirs['seconds']:.2f} s, {ratio:.1f} times as long")
        compare(bench, theirs["displacements"])
        bench.target("building and analysing is at least 10 times faster than PyNiteFEA's analysis", ratio >= 10)
        return
    sys.exit("PyNiteFEA finished no frame")


def cold(bench: Bench, bays: int, storeys: int) -> Cost:
    x, y, z = ([step * i for i in range(count + 1)] for step, count in ((6, bays), (7, bays), (3.5, storeys)))
    (bench.folder / "perspect.toml").write_text(PROJECT.format(x=x, y=y, z=z), encoding="utf-8")
    shutil.rmtree(bench.folder / ".perspect", ignore_errors=True)
    return bench.perspect("build")


def peer(bench: Bench) -> Any:
    """What PyNiteFEA finds, or None if it takes too long."""
    model = bench.folder / "model.jsonl"
    model.write_text(bench.output("show", "model", "--json", "--geometry"), encoding="utf-8")
    command = [sys.executable, str(SCRIPTS.parent / "tests/peers/pynite_frame.py"), str(model), "--quick"]
    try:
        return json.loads(subprocess.check_output(command, timeout=PEER_SECONDS))
    except subprocess.TimeoutExpired:
        return None


def compare(bench: Bench, theirs: dict[str, dict[str, list[float]]]) -> None:
    features = map(json.loads, bench.output("show", "results", "--json").splitlines())
    ours = {feature["id"]: feature["attributes"].get("analysis.displacements") for feature in features}
    pairs = [
        pair
        for node, table in theirs.items()
        for name, values in table.items()
        for pair in zip(ours[node][name], values, strict=True)
    ]
    error = max(abs(a - b) for a, b in pairs) / max(abs(b) for _, b in pairs)
    print(f"  displacements differ by at most {error:.1e} of the largest")
    if error > 1e-3:
        sys.exit("wrong result: displacements differ from PyNiteFEA's by over 0.1%")
