"""Deck attachments of a steel frame, from IFC to CSV, beside the same job scripted with IfcOpenShell."""

import csv
import os
import shutil
import sys
from collections import defaultdict
from pathlib import Path

from .harness import SCRIPTS, Bench, heading, row

TOLERANCE = 0.002  # metres
Attachments = dict[tuple[str, str], list[list[float]]]


def run(bench: Bench) -> None:
    x, y, storeys = (4, 3, 2) if bench.quick else (16, 12, 10)
    beams = storeys * y * (4 * x + 1)
    size = f"--bays {x} {y} --storeys {storeys}"
    start(bench)
    frame(bench, size)
    heading(f"deck: {beams} beams ({size})")
    peer = bench.script("peer-deck", "peer.csv", "models/frame.ifc")
    row("peer-deck (any run starts from nothing)", peer, peer)
    cold = bench.median(bench.forget)
    count = check(bench.folder)
    row("cold build", cold, peer)
    idle = bench.median(lambda: None)
    row("no change", idle, peer)
    check(bench.folder)

    shutil.copytree(bench.folder / ".perspect", bench.folder / "first")
    export = (bench.folder / "out/attachments.csv").read_bytes()

    def go_back() -> None:
        shutil.rmtree(bench.folder / ".perspect")
        shutil.copytree(bench.folder / "first", bench.folder / ".perspect")
        (bench.folder / "out/attachments.csv").write_bytes(export)
        os.sync()

    frame(bench, f"{size} --lower {max(1, beams // 100)} --renumber")
    revision = bench.median(go_back)
    row("revision: 1% of beams lowered, renumbered", revision, peer)
    print(f"  {count} attachments, and {check(bench.folder)} in the revision, equal the closed form to 2 mm")
    for name, cost, times in [("a cold build", cold, 50), ("a revision", revision, 300), ("no change", idle, 1000)]:
        bench.target(f"{name} is at least {times} times faster than the peer", peer.seconds >= times * cost.seconds)
    bench.target("a cold build needs under 1 GB", cold.megabytes < 1000)


def scale(bench: Bench) -> None:
    """The same job at ten times the size."""
    start(bench)
    heading("scale: cold builds", "this / first")
    costs = []
    for size in ["4 3 --storeys 1", "8 6 --storeys 3"] if bench.quick else ["16 12 --storeys 10", "40 30 --storeys 16"]:
        frame(bench, f"--bays {size}")
        costs.append(bench.median(bench.forget))
        row(f"--bays {size}: {check(bench.folder)} attachments", costs[-1], costs[-1].seconds / costs[0].seconds)
    bench.target("77,280 beams take at most 12 times as long as 7,800", costs[1].seconds <= 12 * costs[0].seconds)
    bench.target("they need under 2 GB", costs[1].megabytes < 2000)


def start(bench: Bench) -> None:
    """Makes the project, and fills the compile cache as any earlier project on the machine would have."""
    shutil.copy(SCRIPTS.parent / "examples/deck-attachments/perspect.toml", bench.folder)
    (bench.folder / "models").mkdir()
    frame(bench, "--bays 1 1 --storeys 1")
    bench.perspect("build")


def frame(bench: Bench, options: str) -> None:
    bench.script("steel-frame", "models/frame.ifc", "--truth", "truth.csv", *options.split())


def check(folder: Path) -> int:
    """Exits unless the export has the attachments of the truth file and no others. Returns how many."""
    truth, found = read(folder / "truth.csv", ""), read(folder / "out/attachments.csv", " [m]")
    for (beam, slab), expected in truth.items():
        left = found[beam, slab]
        for wanted in expected:
            error = [max(abs(a - b) for a, b in zip(wanted, sizes)) for sizes in left]
            if not error or min(error) > TOLERANCE:
                sys.exit(f"wrong result: {beam} and {slab} have no attachment {wanted}, only {left}")
            del left[error.index(min(error))]
    for (beam, slab), left in found.items():
        if left:
            sys.exit(f"wrong result: {beam} and {slab} have extra attachments {left}")
    return sum(map(len, truth.values()))


def read(path: Path, unit: str) -> Attachments:
    attachments: Attachments = defaultdict(list)
    with path.open(newline="", encoding="utf-8") as file:
        for line in csv.DictReader(file):
            sizes = [float(line[name + unit]) for name in ("length", "gap_min", "gap_max")]
            attachments[line["beam"], line["slab"]].append(sizes)
    return attachments
