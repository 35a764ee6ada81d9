"""The targets and points of the projection benchmark, and Open CASCADE's answers."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OCP import collections  # type: ignore[import-untyped]
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface  # type: ignore[import-untyped]
from OCP.GeomAPI import GeomAPI_ProjectPointOnCurve, GeomAPI_ProjectPointOnSurf  # type: ignore[import-untyped]
from OCP.gp import gp_Pnt  # type: ignore[import-untyped]
from scipy.interpolate import BSpline  # type: ignore[import-untyped]
from scipy.spatial import KDTree  # type: ignore[import-untyped]

from .harness import Bench

Array = NDArray[np.float64]
Nurbs = dict[str, Any]

# A foot is wrong if it is this much further, in metres, than the nearest of the dense samples.
SLACK = 1e-6
# The peer has no start-up to spread over many points, so it is given only the first of them.
PEER_POINTS = 2000


@dataclass(frozen=True)
class Result:
    seconds_a_point: float
    distances: Array


def measure(bench: Bench) -> None:
    random = np.random.default_rng(1)
    speed(bench, random, 500 if bench.quick else 20_000)
    cusps(bench, random, 3 if bench.quick else 20)


def speed(bench: Bench, random: np.random.Generator, count: int) -> None:
    points = random.uniform(-2, 2, (count, 3))
    across = np.hypot(points[:, 0], points[:, 1]) - 1
    wave = [[x, 0.4 * np.sin(2 * x), 0.2 * np.cos(3 * x)] for x in np.linspace(-2, 2, 20).tolist()]
    through = f'through = {{ op = "points", params.at = {json.dumps(wave)} }}\n'
    cases: list[tuple[str, str, Array | None]] = [
        ("circle", 'op = "circle", params.radius = 1', np.hypot(across, points[:, 2])),
        (
            "cylinder",
            'op = "cylinder", params = { center = [0, 0, -1], radius = 1, height = 2 }',
            np.hypot(across, np.maximum(np.abs(points[:, 2]) - 1, 0)),
        ),
        ("sphere", 'op = "sphere", params.radius = 1', np.abs(np.linalg.norm(points, axis=1) - 1)),
        ("regular free-form curve", 'op = "interpolate", from = ["through"]', None),
    ]
    print(f"\nprojection: {count} points, {min(count, PEER_POINTS)} for the peer; microseconds a point (wrong feet)")
    print(f"  {'':26}{'knowledge':>14}{'without':>14}{'Open CASCADE':>16}{'without / with':>16}{'peer / with':>13}")
    for name, target, truth in cases:
        shape, results = project(bench, through + f"target = {{ {target} }}", points)
        exact = truth is not None
        truth = sampled(shape, points) if truth is None else truth
        known, blind, peer = results
        cells = [f"{1e6 * result.seconds_a_point:.1f} ({wrong(result, truth)})" for result in results]
        gain, lead = (other.seconds_a_point / known.seconds_a_point for other in (blind, peer))
        print(f"  {name:26}{cells[0]:>14}{cells[1]:>14}{cells[2]:>16}{gain:15.1f}x{lead:12.1f}x", flush=True)
        if wrong(known, truth):
            sys.exit(f"wrong result: projection with knowledge missed the nearest point of the {name}")
        if exact:
            bench.target(f"knowledge speeds up projection onto the {name}", gain > 1)


def cusps(bench: Bench, random: np.random.Generator, curves: int) -> None:
    """Half the points are anywhere around the curve, and half are close to its cusp."""
    each = 250
    failures = np.zeros((2, 3), dtype=int)
    for _ in range(curves):
        controls, cusp = with_cusp(random)
        size = float(np.linalg.norm(np.ptp(controls, axis=0)))
        around = random.uniform(controls.min(axis=0), controls.max(axis=0), (each, 3))
        points = np.vstack([around, cusp + random.normal(0, 0.02 * size, (each, 3)) * [1, 1, 0]])
        target = f'target = {{ op = "curve", params.points = {json.dumps(controls.tolist())} }}'
        shape, results = project(bench, target, points, repeats=1)
        truth = sampled(shape, points)
        for column, result in enumerate(results):
            failures[:, column] += missed(result, truth).reshape(2, each).sum(axis=1)
    print(f"\nprojection: wrong feet on {curves} cubics with a cusp, of {curves * each} points a row")
    print(f"  {'':26}{'knowledge':>14}{'without':>14}{'Open CASCADE':>16}")
    for label, row in zip(("around the curve", "near the cusp"), failures, strict=True):
        print(f"  {label:26}{row[0]:14}{row[1]:14}{row[2]:16}")
    if failures[:, 0].any():
        sys.exit("wrong result: projection with knowledge missed the nearest point of a curve with a cusp")


def with_cusp(random: np.random.Generator) -> tuple[Array, Array]:
    """A plane Bézier cubic whose derivative is zero at some inner parameter, and its point there."""
    t = random.uniform(0.2, 0.8)
    first, last = random.normal(0, 1, (2, 3)) * [1, 1, 0]
    middle = -((1 - t) ** 2 * first + t**2 * last) / (2 * t * (1 - t))
    controls = np.cumsum([np.zeros(3), first, middle, last], axis=0)
    return controls, np.array([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ controls


def project(bench: Bench, views: str, points: Array, repeats: int = 2) -> tuple[Nurbs, list[Result]]:
    """The target, and the results with knowledge, without it, and from the peer.

    Perspect's time is that of a whole `build` in which only the projection is left to run.
    """
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in points.tolist()]
    lines.append("p " + " ".join(str(i + 1) for i in range(len(points))))
    (bench.folder / "points.obj").write_text("\n".join(lines) + "\n", encoding="utf-8")
    head = f'format = 1\n[views]\npoints = {{ import = "points.obj", params = {{ unit = "m", up = "z" }} }}\n{views}\n'
    file = bench.folder / "perspect.toml"
    file.write_text(head, encoding="utf-8")
    bench.perspect("build")
    results = []
    for knowledge in ("true", "false"):
        times = []
        for repeat in range(repeats):
            # A new name each time keeps the result from being reused.
            params = f'{{ knowledge = {knowledge}, name = "{repeat}" }}'
            feet = f'feet = {{ op = "project-points", from = ["points", "target"], params = {params} }}\n'
            file.write_text(head + feet, encoding="utf-8")
            times.append(bench.perspect("build").seconds)
        found = np.array(geometry(bench, "feet")["points"])
        results.append(Result(min(times) / len(points), np.linalg.norm(found - points, axis=1)))
    target = geometry(bench, "target")
    shape: Nurbs = (target["curves"] or target["surfaces"])[0]
    nearest = on_curve(shape) if target["curves"] else on_surface(shape)
    rows = points[:PEER_POINTS].tolist()
    start = time.perf_counter()
    distances = [nearest(row) for row in rows]
    return shape, [*results, Result((time.perf_counter() - start) / len(rows), np.array(distances))]


def geometry(bench: Bench, view: str) -> dict[str, Any]:
    found: dict[str, Any] = json.loads(bench.output("show", view, "--json", "--geometry"))["geometry"]
    return found


def missed(result: Result, truth: Array) -> NDArray[np.bool_]:
    return result.distances > truth[: len(result.distances)] + SLACK


def wrong(result: Result, truth: Array) -> int:
    return int(missed(result, truth).sum())


def sampled(shape: Nurbs, points: Array) -> Array:
    """The distance from each point to the nearest of 50,000 points of the curve, as SciPy evaluates it."""
    weights = np.array(shape["weights"])[:, None]
    spline = BSpline(shape["knots"], np.hstack([np.array(shape["points"]) * weights, weights]), shape["degree"])
    lifted = spline(np.linspace(shape["knots"][0], shape["knots"][-1], 50_000))
    tree = KDTree(lifted[:, :3] / lifted[:, 3:], leafsize=128, compact_nodes=False)
    return np.asarray(tree.query(points)[0])


def on_curve(shape: Nurbs) -> Callable[[list[float]], float]:
    """The peer finds only feet at right angles, so the curve's ends are tried as well."""
    poles = array("gp_Pnt", [gp_Pnt(*point) for point in shape["points"]])
    curve = Geom_BSplineCurve(poles, array("double", shape["weights"]), *knots(shape["knots"]), shape["degree"])
    start, end = curve.StartPoint(), curve.EndPoint()
    projector = GeomAPI_ProjectPointOnCurve()
    projector.Init(curve, curve.FirstParameter(), curve.LastParameter())

    def nearest(row: list[float]) -> float:
        point = gp_Pnt(*row)
        projector.Perform(point)
        inner = projector.LowerDistance() if projector.NbPoints() else np.inf
        return float(min(inner, point.Distance(start), point.Distance(end)))

    return nearest


def on_surface(shape: Nurbs) -> Callable[[list[float]], float]:
    """Where the peer finds no foot at right angles, the edges are tried."""
    rows, columns = (len(vector) - degree - 1 for vector, degree in zip(shape["knots"], shape["degree"], strict=True))
    poles, weights = collections.Array2_gp_Pnt(1, rows, 1, columns), collections.Array2_double(1, rows, 1, columns)
    for index, (point, weight) in enumerate(zip(shape["points"], shape["weights"], strict=True)):
        poles.SetValue(index // columns + 1, index % columns + 1, gp_Pnt(*point))
        weights.SetValue(index // columns + 1, index % columns + 1, weight)
    (us, u_repeats), (vs, v_repeats) = (knots(vector) for vector in shape["knots"])
    surface = Geom_BSplineSurface(poles, weights, us, vs, u_repeats, v_repeats, *shape["degree"])
    u0, u1, v0, v1 = (vector[end] for vector in shape["knots"] for end in (0, -1))
    projector = GeomAPI_ProjectPointOnSurf()
    projector.Init(surface, u0, u1, v0, v1)
    rims = [surface.VIso(v0), surface.VIso(v1)]

    def nearest(row: list[float]) -> float:
        point = gp_Pnt(*row)
        projector.Perform(point)
        found = [projector] if projector.NbPoints() else [GeomAPI_ProjectPointOnCurve(point, rim) for rim in rims]
        return float(min((one.LowerDistance() for one in found if one.NbPoints()), default=np.inf))

    return nearest


def knots(vector: list[float]) -> tuple[Any, Any]:
    distinct, repeats = np.unique(vector, return_counts=True)
    return array("double", distinct.tolist()), array("int", repeats.tolist())


def array(kind: str, items: list[Any]) -> Any:
    made = getattr(collections, f"Array1_{kind}")(1, len(items))
    for index, item in enumerate(items, 1):
        made.SetValue(index, item)
    return made
