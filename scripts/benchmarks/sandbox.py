"""What the sandbox costs: the geometry perspectors as WebAssembly, and from the same source as native code."""

import json
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from . import deck
from .harness import SCRIPTS, Bench, Cost, heading, row


def run(bench: Bench) -> None:
    deck.start(bench)
    deck.frame(bench, "--bays 4 3" if bench.quick else "--bays 16 12 --storeys 10")
    project = bench.folder / "perspect.toml"
    sandboxed = project.read_text()
    native = f"{sandboxed}\n[plugins]\nperspectors.path = '{library()}'\n"
    project.write_text(native)
    bench.perspect("plugin", "trust", "perspectors")
    bench.forget()
    bench.perspect("build", "beams", "slabs")
    shutil.move(bench.folder / ".perspect", bench.folder / "sources")

    times: dict[str, list[float]] = {native: [], sandboxed: []}
    for text in [native, sandboxed] * 7:
        bench.forget()
        shutil.copytree(bench.folder / "sources", bench.folder / ".perspect")
        project.write_text(text)
        times[text].append(json.loads(bench.output("build", "--json"))["views"]["attachments"]["seconds"])
        deck.check(bench.folder)
    fast, slow = (statistics.median(seconds) for seconds in times.values())
    heading("sandbox: the 12 perspectors of deck-attachments, without import and export", "this / native")
    row("native", Cost(fast, float("nan")), 1.0)
    row("sandboxed", Cost(slow, float("nan")), slow / fast)
    bench.target("the sandbox takes at most 1.5 times as long", slow <= 1.5 * fast)


def library() -> Path:
    """Built with the same profile as the bundled module."""
    target = Path(os.environ["CARGO_TARGET_DIR"], "plugins-native")
    command = "cargo build --quiet --locked --profile bundle --package perspectors --features perspect-sdk/native"
    subprocess.check_call([*command.split(), "--target-dir", target], cwd=SCRIPTS.parent / "plugins")
    return target / "bundle" / f"libperspectors.{'dylib' if sys.platform == 'darwin' else 'so'}"
