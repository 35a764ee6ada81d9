"""Prints what Open CASCADE finds in each STEP or IGES file, in metres.

`edges_length` counts an edge once, however many faces share it, and `free_length` only the edges
that belong to no face. `volume` is that of the solids.
"""

import json
import sys

from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SHAPE, TopAbs_ShapeEnum, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Shape

# Both readers give millimetres, whatever the file's unit.
MM = 1e-3


def parts(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum, outside: TopAbs_ShapeEnum = TopAbs_SHAPE) -> list[TopoDS_Shape]:
    found = []
    explorer = TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def length(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.LinearProperties_s(shape, properties, True)
    return float(properties.Mass()) * MM


def area(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, properties, 1e-6)
    return float(properties.Mass()) * MM**2


def volume(shape: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-6)
    return float(properties.Mass()) * MM**3


def describe(path: str) -> dict[str, object]:
    iges = path.lower().endswith((".igs", ".iges"))
    reader = IGESControl_Reader() if iges else STEPControl_Reader()
    if reader.ReadFile(path) != IFSelect_RetDone or reader.TransferRoots() == 0:
        sys.exit(f"Open CASCADE cannot read {path}")
    shape = reader.OneShape()
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box, False, False)
    corners = [] if box.IsVoid() else [*box.CornerMin().Coord(), *box.CornerMax().Coord()]
    areas = [area(face) for face in parts(shape, TopAbs_FACE)]
    return {
        "faces": len(areas),
        "area": sum(areas),
        "areas": areas,
        "volume": sum(volume(solid) for solid in parts(shape, TopAbs_SOLID)),
        "edges_length": length(shape),
        "free_length": sum(length(edge) for edge in parts(shape, TopAbs_EDGE, TopAbs_FACE)),
        "bbox": [value * MM for value in corners],
        "valid": BRepCheck_Analyzer(shape).IsValid(),
    }


# The readers' own reports would go to standard output.
for printer in Message.DefaultMessenger_s().Printers():
    printer.SetTraceLevel(Message_Gravity.Message_Fail)
print(json.dumps({path: describe(path) for path in sys.argv[1:]}))
