"""Input at and past each limit that the manual states, under a cap on memory and time."""

import json
import os
import subprocess
import time

from .harness import Bench
from .limit_cases import CASES, Case

SECONDS = 120
# On the memory that a process can write to. Address space cannot be capped: each sandbox reserves gigabytes.
BYTES = 8 << 30


def run(bench: Bench) -> None:
    print(f"\nlimits: each capped at {SECONDS} s of processor time and {BYTES >> 30} GiB")
    print(f"  {'':44}{'seconds':>9}{'peak MB':>9}  outcome")
    wrong = [case.label for case in CASES if not (bench.quick and case.is_large) and not check(bench, case)]
    bench.target("each input is read, or gets the message that names its limit", not wrong)


def check(bench: Bench, case: Case) -> bool:
    bench.forget()
    (bench.folder / "perspect.toml").write_text(f"format = 1\nviews.model.import = '{case.file}'\n")
    case.write(bench.folder / case.file)
    capped = f'ulimit -t {SECONDS} && ulimit -d {BYTES >> 10} && exec "$0" build --json'
    start, command = time.perf_counter(), ["bash", "-c", capped, str(bench.binary)]
    process = subprocess.Popen(command, cwd=bench.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    (bench.folder / case.file).unlink()
    messages = [one["message"] for one in json.loads(printed)["diagnostics"]] if process.returncode in (0, 1) else None
    if messages is None:
        is_right, outcome = False, f"exit status {process.returncode}"
    elif case.says is None:
        is_right, outcome = not messages, messages[0] if messages else "read"
    else:
        is_right = any(case.says in message for message in messages)
        outcome = case.says if is_right else [*messages, "read in silence"][0]
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6
    print(
        f"  {case.label:44}{seconds:9.2f}{megabytes:9.0f}  {'' if is_right else 'WRONG: '}{outcome[:200]}", flush=True
    )
    return is_right
