"""Validates an IFC file with IfcOpenShell and prints what it holds: ifc_export.py FILE [--rules]"""

import json
import sys
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element
import ifcopenshell.util.geolocation
import ifcopenshell.util.unit
import ifcopenshell.validate
import numpy as np


def describe(element: Any) -> dict[str, Any]:
    container = ifcopenshell.util.element.get_container(element)
    found = {
        "class": element.is_a(),
        "name": element.Name,
        "predefined": getattr(element, "PredefinedType", None),
        "container": container and [container.Name, container.GlobalId],
        "sets": ifcopenshell.util.element.get_psets(element),
    }
    if element.Representation:
        settings = ifcopenshell.geom.settings()
        settings.set("use-world-coords", True)
        shape: Any = ifcopenshell.geom.create_shape(settings, element)
        points = np.array(shape.geometry.verts).reshape(-1, 3)
        low, high = points.min(axis=0), points.max(axis=0)
        corners = (points - low)[np.array(shape.geometry.faces).reshape(-1, 3)]
        found["box"] = [*low, *high]
        found["volume"] = np.linalg.det(corners).sum() / 6
    return found


def main() -> None:
    log = ifcopenshell.validate.json_logger()
    if "--rules" in sys.argv:
        ifcopenshell.validate.validate(sys.argv[1], log, express_rules=True)
    model = ifcopenshell.open(sys.argv[1])
    report: dict[str, Any] = {
        "errors": [str(statement) for statement in log.statements],
        "elements": {it.GlobalId: describe(it) for it in model.by_type("IfcElement")},
        "storeys": {it.Name: it.Elevation for it in model.by_type("IfcBuildingStorey")},
        "systems": [it.Name for it in model.by_type("IfcProjectedCRS")],
    }
    metres = ifcopenshell.util.unit.calculate_unit_scale(model)
    report["on_map"] = ifcopenshell.util.geolocation.auto_xyz2enh(model, 100 / metres, 200 / metres, 30 / metres)
    print(json.dumps(report))


if __name__ == "__main__":
    main()
