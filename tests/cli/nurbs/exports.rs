//! Exporters and mesh perspectors take a NURBS and its tessellation as one thing.

use super::measures;
use crate::project::Project;

const MODEL: &str = r#"
settings.deflection = "1 mm"
[views]
rim = { op = "circle", params = { center = [0, 0, 5], radius = 1, circle_degree = 5 } }
wall = { op = "cylinder", params = { radius = 1, height = 2 } }
model = { op = "merge", from = ["rim", "wall"] }
"#;

#[test]
fn every_exporter_writes_a_nurbs_once_and_without_a_warning() {
    let project = Project::new(&format!(
        r#"{MODEL}
        [[views.post.features]]
        name = "post"
        lines = [[[1, 0, 5], [1, 0, 9]]]
        [views.joined]
        op = "pair-near"
        from = ["rim", "post"]
        [exports]
        "model.dxf" = "model"
        "joined.dxf" = "joined"
        "model.obj" = "model"
        "wall.stl" = "wall"
        "model.svg" = "model"
        "model.ifc" = "model""#
    ));
    let run = project.run(&["build"]).ok();
    assert!(
        !(run.stdout.clone() + &run.stderr).contains("warning"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    let count = |file: &str, text: &str| project.read(file).matches(text).count();
    let kinds = ["\nSPLINE\n", "AcDb3dPolyline\n", "AcDbPolyFaceMesh\n", "\nLINE\n"];
    assert_eq!(kinds.map(|kind| count("model.dxf", kind)), [1, 0, 1, 0]);
    assert_eq!(kinds.map(|kind| count("joined.dxf", kind)), [1, 0, 0, 1]);
    assert_eq!(count("model.obj", "\nl "), 1);
    // The wall, and the bars that show the rim.
    assert_eq!(count("model.ifc", "=IFCTRIANGULATEDFACESET("), 2);
    let svg = project.read("model.svg");
    let strokes: Vec<_> =
        svg.split("<path").filter(|path| path.contains("stroke-linecap")).collect();
    assert_eq!(strokes.len(), 1);
    assert_eq!(strokes[0].split('>').next().unwrap().matches('M').count(), 1);
}

#[test]
fn a_nurbs_is_one_part_and_is_measured_by_its_shape() {
    let project = Project::new(&format!(
        r#"{MODEL}
        parts = {{ op = "explode", from = ["model"] }}
        lines = {{ op = "each-line", from = ["model"] }}
        hub = {{ op = "point", params.at = [0, 0, 5] }}
        pairs = {{ op = "pair-near", from = ["hub", "rim"], params.distance = 2 }}"#
    ));
    project.build();
    let parts = project.run(&["show", "parts", "--json", "--geometry"]).ok().json_lines();
    let mut counts: Vec<_> = (parts.iter().map(|part| &part["geometry"]))
        .map(|of| {
            ["lines", "curves", "meshes", "surfaces"].map(|kind| of[kind].as_array().unwrap().len())
        })
        .collect();
    counts.sort_unstable();
    assert_eq!(counts, [[0, 0, 1, 1], [1, 1, 0, 0]]);
    assert_eq!(project.show("lines").len(), 1);
    measures(&project, "pairs", "distance", &[1.0], 1e-3);
}
