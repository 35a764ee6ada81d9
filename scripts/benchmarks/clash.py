"""Overlaps between the beams of two steel frames, from IFC to CSV, beside ifcclash."""

import csv
import json
import shutil
import sys

from .harness import Bench, Cost, heading, row

PROJECT = """format = 1

[views]
a = { import = "a.ifc" }
b = { import = "b.ifc" }
a-beams = { op = "select", from = ["a"], params = { query = "IfcBeam" } }
b-beams = { op = "select", from = ["b"], params = { query = "IfcBeam" } }
clashes = { op = "intersections", from = ["a-beams", "b-beams"], params = { contact = "overlap" } }

[exports]
"clashes.csv" = "clashes"
"""


def run(bench: Bench) -> None:
    x, y, storeys = (3, 2, 1) if bench.quick else (8, 6, 3)
    (bench.folder / "perspect.toml").write_text(PROJECT, encoding="utf-8")

    # Fills the compile cache, as any earlier project on the machine would have.
    frames(bench, 1, 1, 1)
    bench.perspect("build")

    heading(f"clash: two frames of {frames(bench, x, y, storeys)} beams")
    peer = bench.script("peer-clash", "peer.csv", "a.ifc", "b.ifc")
    row("ifcclash", peer, peer)
    small = cold(bench)
    row("cold build", small, peer)
    found = pairs(bench)
    with (bench.folder / "peer.csv").open(newline="", encoding="utf-8") as file:
        theirs = {frozenset(line) for line in csv.reader(file)}
    print(f"  {len(found)} pairs; ifcclash has {len(theirs)}, and {len(found & theirs)} are in both")
    if len(found & theirs) < 0.95 * len(found | theirs) or not found:
        sys.exit("wrong result: under 95% of the pairs are common to Perspect and ifcclash")

    frames(bench, x, y, 10 * storeys)
    large = cold(bench)
    growth = large.seconds / small.seconds
    print(f"  {'cold build, ten times the size':44}{large.seconds:9.2f}{large.megabytes:9.0f}")
    print(f"  {len(pairs(bench))} pairs, in {growth:.1f} times as long")
    bench.target("a cold build is at least 5 times faster than ifcclash", peer.seconds >= 5 * small.seconds)
    bench.target("ten times the size takes at most 13 times as long", growth <= 13)


def frames(bench: Bench, x: int, y: int, storeys: int) -> int:
    """The second frame is shifted so that its joists run through the first one's girders. Returns the beams of each."""
    size = f"--bays {x} {y} --storeys {storeys} --rotate 25"
    bench.script("steel-frame", *f"a.ifc {size} --seed 1".split())
    bench.script("steel-frame", *f"b.ifc {size} --seed 2 --origin 2.4 1.9 -0.1".split())
    return storeys * y * (4 * x + 1)


def cold(bench: Bench) -> Cost:
    """The middle one of three builds from nothing."""
    costs = []
    for _ in range(3):
        shutil.rmtree(bench.folder / ".perspect", ignore_errors=True)
        costs.append(bench.perspect("build"))
    return sorted(costs, key=lambda cost: cost.seconds)[1]


def pairs(bench: Bench) -> set[frozenset[str]]:
    relations = (json.loads(line)["relations"] for line in bench.output("show", "clashes", "--json").splitlines())
    return {frozenset(pair["relating"] + pair["related"]) for pair in relations}
