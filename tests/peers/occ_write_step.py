"""Writes solids with Open CASCADE: `occ_write_step.py SCHEMA UNIT` makes one NAME.stp for each.

Sizes are in millimetres, whatever the file's unit. Prints the names.
"""

import json
import sys

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
)
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_Pnt, gp_Vec
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Shape


def filleted_box() -> TopoDS_Shape:
    box = BRepPrimAPI_MakeBox(40, 30, 20).Shape()
    fillet = BRepFilletAPI_MakeFillet(box)
    edges = TopExp_Explorer(box, TopAbs_EDGE)
    while edges.More():
        fillet.Add(5, TopoDS.Edge(edges.Current()))
        edges.Next()
    return fillet.Shape()


def ellipse(center: gp_Pnt, normal: gp_Dir) -> TopoDS_Shape:
    edge = BRepBuilderAPI_MakeEdge(gp_Elips(gp_Ax2(center, normal), 10, 6)).Edge()
    return BRepBuilderAPI_MakeFace(BRepBuilderAPI_MakeWire(edge).Wire()).Face()


origin, z = gp_Pnt(0, 0, 0), gp_Dir(0, 0, 1)
cavity = BRepPrimAPI_MakeSphere(gp_Pnt(20, 15, 10), 5).Shape()
shapes = {
    "sphere": BRepPrimAPI_MakeSphere(10).Shape(),
    "cone": BRepPrimAPI_MakeCone(30, 0, 40).Shape(),
    "torus": BRepPrimAPI_MakeTorus(30, 10).Shape(),
    "filleted": filleted_box(),
    "hollow": BRepAlgoAPI_Cut(BRepPrimAPI_MakeBox(40, 30, 20).Shape(), cavity).Shape(),
    "prism": BRepPrimAPI_MakePrism(ellipse(origin, z), gp_Vec(0, 0, 20)).Shape(),
    "ring": BRepPrimAPI_MakeRevol(ellipse(gp_Pnt(30, 0, 0), gp_Dir(0, 1, 0)), gp_Ax1(origin, z)).Shape(),
    "spline": BRepBuilderAPI_NurbsConvert(BRepPrimAPI_MakeSphere(10).Shape()).Shape(),
}

for printer in Message.DefaultMessenger_s().Printers():
    printer.SetTraceLevel(Message_Gravity.Message_Fail)
# The first writer defines the settings, and later ones read them.
STEPControl_Writer()
for setting, value in zip(["write.step.schema", "write.step.unit"], sys.argv[1:], strict=True):
    if not Interface_Static.SetCVal_s(setting, value):
        sys.exit(f"{setting} cannot be {value}")
for name, shape in shapes.items():
    writer = STEPControl_Writer()
    writer.Transfer(shape, STEPControl_AsIs)
    if writer.Write(f"{name}.stp") != IFSelect_RetDone:
        sys.exit(f"cannot write {name}.stp")
print(json.dumps(list(shapes)))
