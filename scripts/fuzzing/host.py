"""The parsers that run in the host, where nothing catches a panic."""

import gzip
import hashlib
import json
import os
import shutil
import struct
from collections.abc import Callable

from .mutate import mutate
from .runner import LIMITS, REPOSITORY, Runner
from .stub import cbor, module

QUANTITIES = ["6 in", "2'-6 1/2\"", "3 1/2 in", "152,4 mm", "45 deg", "25 kN/m3", "1.5e3 kN*m^2", "20 °C", "2 m²"]
STUB = """plugins.stub.path = "stub.wasm"
views.model.features = [{ name = "A", points = [[0, 0, 0]] }]
views.made = { op = "fixed", from = ["model"] }
"""


def floats(*numbers: float) -> bytes:
    return struct.pack(f"<{len(numbers)}d", *numbers)


CURVE = {"degree": 1, "knots": floats(0, 0, 1, 1), "points": floats(0, 0, 0, 1, 0, 0), "weights": floats(1, 1)}
TRIANGLE = {"vertices": floats(0, 0, 0, 1, 0, 0, 0, 1, 0), "triangles": struct.pack("<3I", 0, 1, 2)}
FEATURE = {
    "name": "B",
    "classes": ["Thing"],
    "geometry": {"points": floats(1, 2, 3), "meshes": [TRIANGLE], "curves": [CURVE]},
    "attributes": {"length": {"$si": 2.0, "$dim": [1]}, "list": [1, "a", {"b": 0.5}]},
    "components": {"Set": {"aspect": "functional", "attributes": {"n": 1}}},
    "relations": [{"role": "on", "target": "A", "params": {"gap": 0.1}}],
}
OPERATOR = {"name": "fixed", "inputs": ["features"], "grain": "each", "params": [{"name": "size", "default": 1}]}
MANIFEST = cbor({"manifest": {"name": "stub", "version": "1.0.0", "operators": [OPERATOR]}})


def making(body: bytes) -> bytes:
    note = {"severity": "warning", "message": "mind"}
    return cbor({"units": [{"made": [{"key": "k", "from": [0], "uses": [0], "body": body}], "notes": [note]}]})


def project(runner: Runner) -> None:
    examples = sorted(path.parent for path in REPOSITORY.glob("examples/*/perspect.toml"))
    for _ in range(runner.cases):
        example = runner.random.choice([one for one in examples if one.name != "c-plugin"])
        shutil.copytree(example, runner.folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*", "out"))
        chosen = runner.random.choice(sorted(example.glob("*.toml")))
        runner.check(chosen.name, mutate(chosen.read_bytes(), runner.random), "status")
        (runner.folder / "decisions.toml").unlink(missing_ok=True)


def quantity(runner: Runner) -> None:
    for _ in range(runner.cases):
        text = mutate(runner.random.choice(QUANTITIES).encode(), runner.random).decode(errors="replace")
        value = f"{{ quantity = {json.dumps(text, ensure_ascii=False)} }}"
        content = f'{LIMITS}views.a.features = [{{ name = "A", attributes.x = {value} }}]'
        runner.check("perspect.toml", content.encode(), "build --dry-run")


def reply(runner: Runner) -> None:
    runner.write("perspect.toml", LIMITS + STUB)
    runner.write("stub.wasm", module(MANIFEST, making(cbor(FEATURE))))
    runner.must("build")
    for _ in range(runner.cases):
        manifest, answer = MANIFEST, making(cbor(FEATURE))
        match runner.random.randrange(3):
            case 0:
                manifest = mutate(manifest, runner.random)
            case 1:
                answer = mutate(answer, runner.random)
            case _:
                answer = making(mutate(cbor(FEATURE), runner.random)[:60_000])
        runner.check("stub.wasm", module(manifest, answer), "build", "show made --json --geometry")


def registry(runner: Runner) -> None:
    runner.write("stub.wasm", module(MANIFEST, making(cbor(FEATURE))))
    runner.write("perspect.toml", LIMITS)
    runner.must("plugin", "publish", "stub.wasm", "--registry", "./registry")
    runner.must("plugin", "add", "stub", "--registry", "./registry")
    files = {name: (runner.folder / name).read_bytes() for name in ["registry/index/stub.json", "perspect.lock"]}
    for _ in range(runner.cases):
        for name, content in files.items():
            runner.write(name, content)
        name = runner.random.choice(list(files))
        command = runner.random.choice(["update", "search stub --registry ./registry", "list"])
        runner.check(name, mutate(files[name], runner.random), f"plugin {command}")


def publication(runner: Runner) -> None:
    runner.write("stub.wasm", module(MANIFEST, making(cbor(FEATURE))))
    runner.write("perspect.toml", LIMITS + STUB)
    runner.must("build")
    runner.must("publish", "made", "shelf")
    runner.write("perspect.toml", LIMITS + 'views.theirs.import = "shelf"')
    name = "shelf/revisions/000001.json"
    manifest = (runner.folder / name).read_bytes()
    digest = json.loads(manifest)["parts"][0]
    part = gzip.decompress((runner.folder / "shelf/parts" / digest).read_bytes())
    for _ in range(runner.cases):
        (runner.folder / "perspect.lock").unlink(missing_ok=True)
        if runner.random.random() < 0.5:
            content = mutate(manifest, runner.random)
        else:
            packed = gzip.compress(mutate(part, runner.random))
            runner.write(f"shelf/parts/{hashlib.sha256(packed).hexdigest()}", packed)
            content = manifest.replace(digest.encode(), hashlib.sha256(packed).hexdigest().encode())
        runner.check(name, content, "build", "why theirs B")


def with_own_cache(target: Callable[[Runner], None]) -> Callable[[Runner], None]:
    """Each case adds to the cache, and would push the compiled plugins out of a shared one."""

    def run(runner: Runner) -> None:
        shared, os.environ["PERSPECT_CACHE_DIR"] = os.environ["PERSPECT_CACHE_DIR"], str(runner.folder / ".cache")
        target(runner)
        os.environ["PERSPECT_CACHE_DIR"] = shared

    return run


TARGETS = {one.__name__: with_own_cache(one) for one in [project, quantity, reply, registry, publication]}
