"""Validates an IFC file with IfcOpenShell and prints its analysis model: ifc_structural.py FILE [--rules]"""

import json
import sys
from typing import Any

import ifcopenshell
import ifcopenshell.util.element
import ifcopenshell.validate
import numpy as np


def topology(item: Any) -> Any:
    return item.Representation.Representations[0].Items[0]


def ends(member: Any) -> Any:
    edge = topology(member)
    return np.array([it.VertexGeometry.Coordinates for it in (edge.EdgeStart, edge.EdgeEnd)])


def node(connection: Any) -> dict[str, Any]:
    support = connection.AppliedCondition
    return {
        "at": topology(connection).VertexGeometry.Coordinates,
        "held": support and [it.wrappedValue for it in list(support)[1:]],
    }


def member(curve: Any) -> dict[str, Any]:
    edge = topology(curve)
    by_vertex = {topology(it.RelatedStructuralConnection): it.RelatedStructuralConnection for it in curve.ConnectedBy}
    profiles: Any = ifcopenshell.util.element.get_material(curve, should_skip_usage=True)
    (pair,) = profiles.MaterialProfiles
    sets = [*pair.Profile.HasProperties, *pair.Material.HasProperties]
    return {
        "nodes": [by_vertex[it].Name for it in (edge.EdgeStart, edge.EdgeEnd)],
        "axis": curve.Axis.DirectionRatios,
        "section": pair.Profile.ProfileName,
        "material": pair.Material.Name,
        "values": {it.Name: it.NominalValue.wrappedValue for group in sets for it in group.Properties},
    }


def resultant(action: Any) -> Any:
    """The force, then its moment about the origin."""
    (link,) = action.AssignedToStructuralItem
    item, load = link.RelatingElement, action.AppliedLoad
    assert action.GlobalOrLocal == "GLOBAL_COORDS"
    if action.is_a("IfcStructuralPointAction"):
        forces = [(topology(item).VertexGeometry.Coordinates, np.array(list(load)[1:4]))]
    else:
        start, end = ends(item)
        length = np.linalg.norm(end - start)
        is_uniform = action.PredefinedType == "CONST"
        (a,), (b,) = ((0,), (length,)) if is_uniform else load.Locations
        first, last = (np.array(list(it)[1:4]) for it in ((load, load) if is_uniform else load.Values))
        # Two triangles, each acting a third of the way from its high end.
        forces = [
            (start + (end - start) * (a + (b - a) * share) / length, value * (b - a) / 2)
            for share, value in ((1 / 3, first), (2 / 3, last))
        ]
    return sum(np.concatenate([force, np.cross(at, force)]) for at, force in forces)


def grouped(group: Any) -> list[Any]:
    return [it for link in group.IsGroupedBy for it in link.RelatedObjects]


def main() -> None:
    log = ifcopenshell.validate.json_logger()
    if "--rules" in sys.argv:
        ifcopenshell.validate.validate(sys.argv[1], log, express_rules=True)
    file = ifcopenshell.open(sys.argv[1])
    (model,) = file.by_type("IfcStructuralAnalysisModel")
    items = grouped(model)
    assert all(it.ObjectPlacement == model.SharedPlacement for it in items)
    report = {
        "errors": [str(statement) for statement in log.statements],
        "building": model.ServicesBuildings[0].RelatedBuildings[0].Name,
        "nodes": {it.Name: node(it) for it in items if it.is_a("IfcStructuralPointConnection")},
        "members": {it.Name: member(it) for it in items if it.is_a("IfcStructuralCurveMember")},
        "cases": {
            it.Name: {
                "source": it.ActionSource,
                "resultant": sum(map(resultant, grouped(it)), np.zeros(6)).tolist(),
            }
            for it in file.by_type("IfcStructuralLoadCase")
        },
        "loaded_by": {
            it.Name: {link.RelatedObjects[0].Name: link.Factor for link in it.IsGroupedBy}
            if it.PredefinedType == "LOAD_COMBINATION"
            else None
            for it in model.LoadedBy or ()
        },
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
