"""Benchmarks, one a module. To add one, write `run(bench: Bench) -> None` and list it in `__main__`."""
