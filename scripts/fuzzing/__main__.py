"""Feeds damaged input to Perspect's parsers. Exits with 1 if any panics, hangs or runs out of memory."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from . import host, readers
from .runner import Runner

TARGETS = host.TARGETS | readers.TARGETS


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="TARGET", help=f"any of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--cases", type=int, default=1000, help="for each target")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, required=True, help="the folder for the cases that find a fault")
    args = parser.parse_args()
    for name in args.names:
        if name not in TARGETS:
            parser.error(f"there is no target `{name}`; choose from {', '.join(TARGETS)}")
    faults = 0
    for name in args.names or TARGETS:
        with tempfile.TemporaryDirectory(prefix="perspect-fuzz-") as folder:
            os.environ["PERSPECT_CONFIG_DIR"] = f"{folder}/.config"
            runner = Runner(Path(os.environ["PERSPECT"]), Path(folder), args.keep, Random(args.seed), args.cases)
            start = time.perf_counter()
            TARGETS[name](runner)
            counts = f"{args.cases} cases, {runner.accepted} accepted, {len(runner.faults)} faults"
            print(f"{name}: {counts}, {time.perf_counter() - start:.0f} s", flush=True)
            faults += len(runner.faults)
    sys.exit(1 if faults else 0)


main()
