"""Point projection with and without knowledge, beside Open CASCADE."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

from .harness import Bench


def run(bench: Bench) -> None:
    """Works in a process of its own, or the peer's libraries would count towards later commands' peak memory."""
    sys.stdout.flush()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        bench.missed = pool.submit(missed, bench).result()


def missed(bench: Bench) -> list[str]:
    from .projection_cases import measure

    measure(bench)
    return bench.missed
