"""Prints the topics of BCF files as bcf-client reads them: bcf_export.py FILE..."""

import json
import sys
from pathlib import Path
from typing import Any

from bcf.bcfxml import load


def describe(handler: Any) -> dict[str, Any]:
    topic = handler.topic
    (viewpoint,) = handler.viewpoints.values()
    view = viewpoint.visualization_info
    found = {
        "guid": topic.guid,
        "title": topic.title,
        "description": topic.description,
        "labels": topic.labels,
        "date": str(topic.creation_date),
        "selection": sorted(it.ifc_guid for it in view.components.selection.component),
    }
    if camera := view.perspective_camera:
        found["field_of_view"] = camera.field_of_view
        for name in ("view_point", "direction", "up_vector"):
            vector = getattr(camera, f"camera_{name}")
            found[name] = [vector.x, vector.y, vector.z]
    return found


def topics(path: str) -> list[dict[str, Any]]:
    archive: Any = load(Path(path))
    assert archive.version.version_id == "2.1"
    return sorted(map(describe, archive.topics.values()), key=lambda topic: topic["title"])


if __name__ == "__main__":
    print(json.dumps([topics(path) for path in sys.argv[1:]]))
