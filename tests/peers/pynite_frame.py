"""Analyses a model with PyNiteFEA: pynite_frame.py MODEL.jsonl [--quick].

MODEL.jsonl is what `perspect show --json --geometry` prints for an `analysis-model` view. The answer is in
Perspect's axes. With --quick it holds only the displacements.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

from Pynite import FEModel3D

# PyNite's Y is up, so Perspect's x, y and z are its X, -Z and Y.
AXES = (("x", "X", 1), ("y", "Z", -1), ("z", "Y", 1))


def build(features: list[dict[str, Any]]) -> Any:
    model = FEModel3D()
    for feature in sorted(
        features, key=lambda f: ["Node", "Element", "Load", "LoadCombination"].index(f["classes"][0])
    ):
        kind, name = feature["classes"][0], feature["id"]
        a, related = feature.get("attributes", {}), feature.get("relations", {})
        if kind == "Node":
            x, y, z = feature["geometry"]["points"][0]
            model.add_node(name, x, z, -y)
            if "support" in a:
                model.def_support(name, *[True] * 3, *[a["support"] == "fixed"] * 3)
        elif kind == "Element":
            model.add_material(name, a["e"], a["g"], a["e"] / (2 * a["g"]) - 1, 0)
            model.add_section(name, a["area"], a["iz"], a["iy"], a["j"])
            model.add_member(name, related["start"][0], related["end"][0], name, name)
        elif kind == "LoadCombination":
            model.add_load_combo(feature["name"], a["factors"])
        else:
            for ours, theirs, sign in AXES:
                if force := a.get(f"f{ours}"):
                    model.add_node_load(related["node"][0], f"F{theirs}", sign * force, a["case"])
                w = [sign * a.get(f"w{ours}{end}", 0) for end in (0, 1)]
                if any(w):
                    model.add_member_dist_load(related["element"][0], f"F{theirs}", *w, a["from"], a["to"], a["case"])
    return model


def main() -> None:
    model = build([json.loads(line) for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()])
    start = time.perf_counter()
    model.analyze_linear(check_stability=False)
    answer: dict[str, Any] = {"seconds": time.perf_counter() - start}
    combinations = list(model.load_combos)

    def six(node: Any, prefixes: tuple[str, str]) -> dict[str, list[float]]:
        return {
            c: [sign * float(getattr(node, p + axis)[c]) for p in prefixes for _, axis, sign in AXES]
            for c in combinations
        }

    answer["displacements"] = {name: six(node, ("D", "R")) for name, node in model.nodes.items()}
    if "--quick" not in sys.argv:
        answer["reactions"] = {name: six(n, ("RxnF", "RxnM")) for name, n in model.nodes.items() if n.support_DX}
        answer["members"] = {
            name: {
                ours: max(abs(float(f(theirs, c))) for c in combinations for f in extremes)
                for ours, theirs, extremes in (
                    ("moment_y", "Mz", (member.max_moment, member.min_moment)),
                    ("moment_z", "My", (member.max_moment, member.min_moment)),
                    ("shear_z", "Fy", (member.max_shear, member.min_shear)),
                    ("shear_y", "Fz", (member.max_shear, member.min_shear)),
                )
            }
            for name, member in model.members.items()
        }
    print(json.dumps(answer))


main()
