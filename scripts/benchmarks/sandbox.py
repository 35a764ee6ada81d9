"""What the sandbox costs: the geometry perspectors as WebAssembly, and from the same source as native code."""

import json
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from . import deck
from .harness import SCRIPTS, Bench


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
    print("\nsandbox: the perspectors of deck-attachments, without import and export")
    print(f"  native {fast:.2f} s, sandboxed {slow:.2f} s: {slow / fast:.2f} times as long")
    bench.target("the sandbox takes at most 1.5 times as long", slow <= 1.5 * fast)


def library() -> Path:
    """Built with the same profile as the bundled module, except that a native plugin must catch its panics."""
    target = Path(os.environ["CARGO_TARGET_DIR"], "plugins-native")
    command = "cargo build --quiet --locked --profile bundle --package perspectors --features perspect-sdk/native"
    options = ["--target-dir", str(target), "--config", 'profile.bundle.panic="unwind"']
    subprocess.check_call([*command.split(), *options], cwd=SCRIPTS.parent / "plugins")
    return target / "bundle" / f"libperspectors.{'dylib' if sys.platform == 'darwin' else 'so'}"
