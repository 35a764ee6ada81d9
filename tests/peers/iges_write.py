"""Has Open CASCADE write solids as IGES, each in three ways, in millimetres.

`NAME-faces.igs` has trimmed surfaces (144), `NAME-brep.igs` a solid (186), and `NAME-analytic.igs`
a solid whose faces lie on analytic surfaces (190 to 198). Prints the files' names.
"""

import json

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.IGESControl import IGESControl_Controller, IGESControl_Writer
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity

for printer in Message.DefaultMessenger_s().Printers():
    printer.SetTraceLevel(Message_Gravity.Message_Fail)
IGESControl_Controller.Init_s()

tilted = gp_Ax2(gp_Pnt(5, 6, 7), gp_Dir(1, 2, 2))
drill = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(20, 15, -5), gp_Dir(0, 0, 1)), 5, 30).Shape()
solids = {
    "drilled": BRepAlgoAPI_Cut(BRepPrimAPI_MakeBox(40, 30, 20).Shape(), drill).Shape(),
    "cone": BRepPrimAPI_MakeCone(tilted, 30, 0, 40).Shape(),
    "sphere": BRepPrimAPI_MakeSphere(tilted, 10).Shape(),
    "torus": BRepPrimAPI_MakeTorus(tilted, 30, 10).Shape(),
}
written = []
for way, mode, convert in [("faces", 0, 0), ("brep", 1, 1), ("analytic", 1, 0)]:
    Interface_Static.SetIVal_s("write.convertsurface.mode", convert)
    for name, solid in solids.items():
        writer = IGESControl_Writer("MM", mode)
        writer.AddShape(solid)
        written.append(f"{name}-{way}.igs")
        if not writer.Write(written[-1]):
            raise SystemExit(f"Open CASCADE cannot write {written[-1]}")
print(json.dumps(written))
