"""Has trimesh write a box under nested transforms, and prints its z-up bounds."""

import json
from pathlib import Path

import numpy as np
import trimesh
from trimesh.transformations import rotation_matrix, translation_matrix

scene = trimesh.Scene()
turn = translation_matrix([10, 20, 30]) @ rotation_matrix(0.7, [1, 2, 3])
scene.graph.update(frame_to="Level", matrix=turn)
scene.add_geometry(
    trimesh.creation.box([1, 2, 3]),
    node_name="Box",
    parent_node_name="Level",
    transform=translation_matrix([1, 0, 0]) @ np.diag([-2.0, 1, 1, 1]),
)
scene.export("box.glb")
files = trimesh.exchange.gltf.export_gltf(scene, merge_buffers=True)
for name, content in files.items():
    Path(name).write_bytes(content)
embedded = trimesh.exchange.gltf.export_gltf(scene, embed_buffers=True)
Path("embedded.gltf").write_bytes(embedded["model.gltf"])
(x0, y0, z0), (x1, y1, z1) = scene.bounds.tolist()
buffers = [name for name in files if name.endswith(".bin")]
print(json.dumps({"bbox": [x0, -z1, y0, x1, -z0, y1], "buffers": buffers}))
