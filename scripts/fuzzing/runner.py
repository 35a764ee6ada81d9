"""Runs the binary on damaged input, and keeps each case that it does not refuse in good order."""

import hashlib
import json
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

REPOSITORY = Path(__file__).resolve().parent.parent.parent
LIMITS = 'format = 1\nlimits = { time = "10 s", memory = "1 GB" }\n'
FAULT = re.compile(r"panicked: .*|crashed: .*|ran out of memory|timed out|sent a malformed reply.*")


@dataclass
class Runner:
    binary: Path
    folder: Path
    keep: Path
    random: Random
    cases: int
    accepted: int = 0
    faults: list[str] = field(default_factory=list)

    def write(self, name: str, content: bytes | str) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def run(self, *words: str, seconds: float = 600) -> subprocess.CompletedProcess[bytes]:
        return subprocess.run([self.binary, *words], cwd=self.folder, capture_output=True, timeout=seconds, check=False)

    def must(self, *words: str) -> bytes:
        done = self.run(*words)
        if done.returncode:
            raise SystemExit(f"perspect {' '.join(words)} failed:\n{done.stderr.decode()}")
        return done.stdout

    def check(self, name: str, content: bytes, *commands: str) -> None:
        """One case for the host: the commands run in turn until one fails, which must be with an error."""
        self.write(name, content)
        for command in commands:
            try:
                done = self.run(*command.split(), seconds=60)
            except subprocess.TimeoutExpired:
                return self.record(name, content, f"`{command}` did not end")
            if done.returncode:
                said = done.stderr.decode(errors="replace")
                if done.returncode != 1 or "error" not in said:
                    self.record(name, content, f"`{command}` exited with {done.returncode}: {said[-300:]}")
                return
        self.accepted += 1

    def check_views(self, tables: str, cases: dict[str, tuple[str, bytes]]) -> None:
        """Many cases for plugins, each under the name of its view: none may trap or reach a limit."""
        shutil.rmtree(self.folder / ".perspect", ignore_errors=True)
        self.write("perspect.toml", LIMITS + tables)
        done = self.run("build", "--json")
        report = json.loads(done.stdout) if done.returncode in (0, 1) else {}
        if not report.get("views"):
            raise SystemExit(f"the build did not finish:\n{done.stderr.decode()[-2000:]}")
        self.accepted += sum(report["views"][view]["status"] == "integrated" for view in cases)
        faults = {one["view"]: found[0] for one in report["diagnostics"] if (found := FAULT.search(one["message"]))}
        for view, fault in faults.items():
            self.record(*cases[view], fault)

    def record(self, name: str, content: bytes, fault: str) -> None:
        kept = self.keep / f"{hashlib.sha256(content).hexdigest()[:8]}-{Path(name).name}"
        self.keep.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(content)
        self.faults.append(fault)
        print(f"  {kept}: {fault[:200]}", flush=True)
