"""Runs commands, and prints their time and peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


@dataclass
class Bench:
    binary: Path
    folder: Path
    quick: bool
    missed: list[str] = field(default_factory=list)

    def perspect(self, *arguments: str) -> Cost:
        return self.measure(str(self.binary), *arguments)

    def output(self, *arguments: str) -> str:
        return subprocess.check_output([str(self.binary), *arguments], cwd=self.folder, text=True)

    def script(self, name: str, *arguments: str) -> Cost:
        return self.measure(sys.executable, str(SCRIPTS / name), *arguments)

    def measure(self, *command: str) -> Cost:
        """Wall time and peak resident memory of a command that must succeed."""
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                log.seek(0)
                sys.exit(
                    f"{' '.join(command)} exited with {process.returncode}:\n{log.read().decode(errors='replace')}"
                )
        return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)

    def target(self, claim: str, met: bool) -> None:
        if self.quick:
            return
        print(f"  {'met' if met else 'MISSED'}: {claim}")
        if not met:
            self.missed.append(claim)


def heading(title: str) -> None:
    print(f"\n{title}\n  {'':44}{'seconds':>9}{'peak MB':>9}{'peer / this':>13}", flush=True)


def row(label: str, cost: Cost, peer: Cost) -> None:
    print(f"  {label:44}{cost.seconds:9.2f}{cost.megabytes:9.0f}{peer.seconds / cost.seconds:12.1f}x", flush=True)
