"""Prints the openings and wall connections of an IFC model, as IfcOpenShell reads them."""

import json
import sys

import ifcopenshell


def main(path: str) -> None:
    model = ifcopenshell.open(path)
    openings = [
        [
            void.RelatingBuildingElement.GlobalId,
            void.RelatedOpeningElement.GlobalId,
            *sorted(
                fill.RelatedBuildingElement.GlobalId for fill in getattr(void.RelatedOpeningElement, "HasFillings", ())
            ),
        ]
        for void in model.by_type("IfcRelVoidsElement")
    ]
    connections = [
        sorted([joint.RelatingElement.GlobalId, joint.RelatedElement.GlobalId])
        for joint in model.by_type("IfcRelConnectsElements")
        if joint.RelatingElement != joint.RelatedElement
        and joint.RelatingElement.is_a("IfcWall")
        and joint.RelatedElement.is_a("IfcWall")
    ]
    print(json.dumps({"openings": openings, "connections": connections}))


main(sys.argv[1])
