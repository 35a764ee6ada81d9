"""Prints what trimesh finds in each file, in the file's own coordinates."""

import json
import sys

import trimesh


def describe(path: str) -> dict[str, object]:
    scene = trimesh.load_scene(path, process=False, skip_materials=True, split_groups=True)
    meshes = [part for part in scene.dump() if isinstance(part, trimesh.Trimesh)]
    return {
        "meshes": len(meshes),
        "triangles": sum(len(mesh.faces) for mesh in meshes),
        "area": sum(mesh.area for mesh in meshes),
        "volume": sum(mesh.volume for mesh in meshes),
        "bbox": scene.bounds.flatten().tolist(),
    }


print(json.dumps([describe(path) for path in sys.argv[1:]]))
