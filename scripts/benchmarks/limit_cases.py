"""Small programs that write input at or past a limit."""

import base64
import json
import struct
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

Writer = Callable[[Path], object]


@dataclass(frozen=True)
class Case:
    label: str
    file: str
    write: Writer
    # A part of the message that is expected, or None if the input is to be read without one.
    says: str | None
    is_large: bool = False


def text(make: Callable[[], str]) -> Writer:
    return lambda path: path.write_text(make())


def padded(start: str, size: int) -> Writer:
    """A file with a hole in it, which takes no room on the disk."""

    def write(path: Path) -> None:
        with path.open("w") as file:
            file.write(start)
            file.truncate(size)

    return write


def zipped(members: Callable[[], dict[str, Iterable[bytes]]]) -> Writer:
    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, pieces in members().items():
                with archive.open(name, "w", force_zip64=True) as member:
                    member.writelines(pieces)

    return write


def views(count: int, chained: bool) -> str:
    lines = (f"views.v{i} = {{ diff = ['v{i + 1 if chained else count}', 'v{count}'] }}" for i in range(1, count))
    return "format = 1\n" + "\n".join(lines) + f"\nviews.v{count}.features = [{{ name = 'A' }}]"


def part21(schema: str, records: Iterable[str]) -> str:
    data = "".join(f"#{number}={record};\n" for number, record in enumerate(records, 1))
    return f"ISO-10303-21;\nHEADER;FILE_SCHEMA(('{schema}'));ENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"


def dxf(depth: int, copies: int) -> str:
    """Each block holds copies of the next, and the last a point."""

    def block(level: int) -> str:
        inside = f"0\nINSERT\n2\nB{level + 1}\n" * copies if level < depth else "0\nPOINT\n10\n1\n20\n1\n"
        return f"0\nBLOCK\n2\nB{level}\n{inside}0\nENDBLK\n"

    header = "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n6\n0\nENDSEC\n"
    blocks = "0\nSECTION\n2\nBLOCKS\n" + "".join(map(block, range(1, depth + 1))) + "0\nENDSEC\n"
    return f"{header}{blocks}0\nSECTION\n2\nENTITIES\n0\nINSERT\n2\nB1\n0\nENDSEC\n0\nEOF\n"


def dxf_spline(degree: int) -> str:
    spline = f"0\nSPLINE\n71\n{degree}\n" + "40\n0\n" * (degree + 1) + "40\n1\n" * (degree + 1)
    spline += "".join(f"10\n{i}\n20\n{i % 2}\n30\n0\n" for i in range(degree + 1))
    return dxf(1, 1).replace("0\nINSERT\n2\nB1\n", spline)


def obj_face(corners: int) -> str:
    """A comb, which is as far from convex as a polygon gets."""
    points = [(i, 1 + i % 2) for i in range(corners - 2)] + [(corners - 3, 0), (0, 0)]
    return "".join(f"v {x} {y} 0\n" for x, y in points) + "f " + " ".join(map(str, range(1, corners + 1))) + "\n"


def gltf(depth: int, uses: int, triangles: int) -> str:
    data = struct.pack("<9f", 0, 0, 0, 1, 0, 0, 0, 1, 0) * triangles
    chain = [{"children": [level + 1]} for level in range(depth - 1)]
    return json.dumps(
        {
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0, *range(depth, depth + uses - 1)]}],
            "nodes": [*chain, *({"mesh": 0, "name": f"n{use}"} for use in range(uses))],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3 * triangles, "type": "VEC3"}],
            "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
            "buffers": [{"byteLength": len(data), "uri": f"data:;base64,{base64.b64encode(data).decode()}"}],
        }
    )


def iges(entities: list[tuple[int, bool, str]]) -> str:
    """Each entity is a type, whether it is part of another, and its parameters. The nth is number 2n - 1."""
    lines = [f"{'':72}S{1:7}", f"{'1H,,1H;,,,,,32,38,6,308,15,,1.,6,1HM,1,1.,,1E-6,1.,,,11,0;':72}G{1:7}"]
    parameters: list[str] = []
    for index, (kind, is_part, values) in enumerate(entities):
        words, first = f"{kind},{values};".replace(",", ", ").split(), len(parameters) + 1
        for start in range(0, len(words), 8):
            parameters.append(f"{''.join(words[start : start + 8]):64}{2 * index + 1:8}P{len(parameters) + 1:7}")
        lines.append(f"{kind:8}{first:8}{'':48}00{int(is_part):02}0000D{2 * index + 1:7}")
        lines.append(f"{kind:8}{'':16}{len(parameters) + 1 - first:8}{0:8}{'':32}D{2 * index + 2:7}")
    return "\n".join([*lines, *parameters, f"{f'S{1:7}G{1:7}D{2 * len(entities):7}P{len(parameters):7}':72}T{1:7}", ""])


def iges_spline(degree: int) -> str:
    numbers = ["0."] * (degree + 1) + ["1."] * (2 * degree + 2) + [f"{i}.,{i % 2}.,0." for i in range(degree + 1)]
    return iges([(126, False, f"{degree},{degree},0,0,1,0,{','.join(numbers)},0.,1.")])


def iges_composites(depth: int, copies: int) -> str:
    levels = [(102, level > 0, f"{copies}" + f",{2 * level + 3}" * copies) for level in range(depth)]
    return iges([*levels, (110, True, "0.,0.,0.,1.,0.,0.")])


def iges_subfigures(depth: int, copies: int) -> str:
    """Each subfigure holds copies of the next, and the last a point."""
    entities = [(408, False, "3,0.,0.,0.,1.")]
    for level in range(depth):
        own = 2 * len(entities) + 1
        members = "".join(f",{own + 2 + 2 * copy}" for copy in range(copies))
        entities.append((308, True, f"{depth - level},1HA,{copies}{members}"))
        entities += [(408, True, f"{own + 2 + 2 * copies},{copy}.,0.,0.,1.") for copy in range(copies)]
    return iges([*entities, (308, True, f"0,1HA,1,{2 * len(entities) + 3}"), (116, True, "0.,0.,0.")])


def step_assembly(depth: int, copies: int) -> str:
    uses = (
        f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{n}','','',#{i},#{i + 1},$)" for i in range(1, depth) for n in range(copies)
    )
    return part21("AUTOMOTIVE_DESIGN", [*["PRODUCT_DEFINITION('','',$,$)"] * depth, *uses])


def workbook(rows: Iterable[bytes]) -> dict[str, Iterable[bytes]]:
    link = '<Relationships><Relationship Id="a" Type="x/{}" Target="{}"/></Relationships>'
    return {
        "_rels/.rels": [link.format("officeDocument", "xl/workbook.xml").encode()],
        "xl/workbook.xml": [b'<workbook xmlns:r="r"><sheets><sheet name="S" r:id="a"/></sheets></workbook>'],
        "xl/_rels/workbook.xml.rels": [link.format("worksheet", "sheet.xml").encode()],
        "xl/sheet.xml": [b"<worksheet><sheetData>", *rows, b"</sheetData></worksheet>"],
    }


def table(rows: int) -> str:
    return ",".join(f"c{i}" for i in range(100)) + "\n" + "".join(f"{row}{',1' * 99}\n" for row in range(rows - 1))


MIB = b" " * (1 << 20)
IFC_START = b"ISO-10303-21;\nHEADER;FILE_SCHEMA(('IFC4'));ENDSEC;\nDATA;\n"

CASES = [
    Case("10,000 views", "perspect.toml", text(lambda: views(10_000, False)), None, True),
    Case("10,001 views", "perspect.toml", text(lambda: views(10_001, False)), "the graph is too large"),
    Case("a chain of 300 views", "perspect.toml", text(lambda: views(300, True)), None),
    Case("a chain of 301 views", "perspect.toml", text(lambda: views(301, True)), "the graph is too large"),
    Case("an input of over 2 GB", "a.ifc", padded(IFC_START.decode(), 2_000_000_001), "the limit is 2 GB"),
    Case("IFC of 2 GB", "a.ifc", padded(IFC_START.decode(), 2_000_000_000), "truncated", True),
    Case("IFC that unzips to 2.1 GB", "a.ifczip", zipped(lambda: {"a.ifc": [IFC_START, *[MIB] * 2000]}), "limit", True),
    Case("IFC parentheses 33 deep", "a.ifc", text(lambda: part21("IFC4", ["A" + "(" * 33 + ")" * 33])), "than 32 deep"),
    Case("DXF of over 512 MiB", "a.dxf", padded(dxf(1, 1), (512 << 20) + 1), "512", True),
    Case("DXF blocks 64 deep", "a.dxf", text(lambda: dxf(64, 1)), None),
    Case("DXF blocks 66 deep", "a.dxf", text(lambda: dxf(66, 1)), "64"),
    Case("DXF blocks that expand to a billion points", "a.dxf", text(lambda: dxf(10, 10)), "more than 10000000"),
    Case("DXF spline of degree 32", "a.dxf", text(lambda: dxf_spline(32)), None),
    Case("DXF spline of degree 33", "a.dxf", text(lambda: dxf_spline(33)), "degree"),
    Case("OBJ of over 500 MB", "a.obj", padded("v 0 0 0\n", 500_000_001), "500", True),
    Case("OBJ face of 100,000 corners", "a.obj", text(lambda: obj_face(100_000)), None, True),
    Case("OBJ face of 100,001 corners", "a.obj", text(lambda: obj_face(100_001)), "corners"),
    Case("glTF nodes 256 deep", "a.gltf", text(lambda: gltf(256, 1, 1)), None),
    Case("glTF nodes 258 deep", "a.gltf", text(lambda: gltf(258, 1, 1)), "256"),
    Case(
        "glTF that uses 90 million coordinates",
        "a.gltf",
        text(lambda: gltf(1, 1000, 10_000)),
        "limit of 60000000",
        True,
    ),
    Case("IGES spline of degree 32", "a.igs", text(lambda: iges_spline(32)), None),
    Case("IGES spline of degree 33", "a.igs", text(lambda: iges_spline(33)), "degree"),
    Case("IGES composite curves 34 deep", "a.igs", text(lambda: iges_composites(34, 1)), "deep"),
    Case("IGES curve of a billion pieces", "a.igs", text(lambda: iges_composites(9, 10)), "pieces"),
    Case("IGES subfigures that place a billion points", "a.igs", text(lambda: iges_subfigures(9, 10)), "1000000"),
    Case("STEP with 101 damaged records", "a.stp", text(lambda: part21("AUTOMOTIVE_DESIGN", ["A(,]"] * 101)), "100"),
    Case("STEP assembly of a billion parts", "a.stp", text(lambda: step_assembly(10, 10)), "1000000"),
    Case("CSV of over 256 MiB", "a.csv", padded("a,b\n", (256 << 20) + 1), "256", True),
    Case("CSV of 10 million cells", "a.csv", text(lambda: table(100_000)), None, True),
    Case("CSV of over 10 million cells", "a.csv", text(lambda: table(100_001)), "cells", True),
    Case("XLSX that unzips to 300 MiB", "a.xlsx", zipped(lambda: workbook([MIB] * 300)), "256", True),
    Case("XLSX nested 101 deep", "a.xlsx", zipped(lambda: workbook([b"<a>" * 101, b"</a>" * 101])), "100"),
    Case("exchange file nested 65 deep", "a.kgn", text(lambda: 'perspect-kgn 1\nentity "a" {\nx = ' + "[" * 65), "64"),
]
