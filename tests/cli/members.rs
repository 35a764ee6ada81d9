//! The bundled beams, columns, connections and lateral systems, against hand calculations.
//!
//! The bay is 6 m square and 4 m high. Its undesigned slab spans both ways and weighs 4.8 kPa, so
//! D = 5.8 kPa, L = 2.4 kPa and 1.2 D + 1.6 L = 10.8 kPa. Each beam carries a triangle 3 m deep, for which
//! M = w L^2 / 12 and the deflection is w L^4 / 120 E I.

use serde_json::Value;

use crate::floors::{check, design};
use crate::project::{Project, repository};

fn tables(x: &str, more: &str, assemblies: &str) -> String {
    format!(
        "views.grid = {{ op = 'grid', params = {{ x = {x}, y = [0, 6], z = [0, 4] }} }}
         views.frame = {{ op = 'frame', from = ['grid'{assemblies}] }}
         views.lateral = {{ op = 'lateral-system', from = ['frame'] }}
         views.s = {{ op = 'design', from = ['frame', 'lateral'] }}
         {more}"
    )
}

fn bay() -> Project {
    Project::new(&tables("[0, 6]", "", ""))
}

/// Commits technologies for a class, and returns the attributes of each entity that has them.
fn committed(project: &Project, class: &str, technologies: &str) -> Vec<Value> {
    design(project, &format!("commit s {class} {technologies}")).ok();
    designed(project, class)
}

fn designed(project: &Project, class: &str) -> Vec<Value> {
    project.build();
    let own = project.show("s").into_iter().filter(|entity| entity["classes"][0] == class);
    own.map(|entity| entity["attributes"].clone()).collect()
}

#[track_caller]
fn check_section(class: &str, technology: &str, name: &str, expected: &[(&str, f64)]) {
    let members = committed(&bay(), class, technology);
    assert_eq!(members.len(), 4);
    for member in members {
        assert_eq!(member["section.name"], name);
        check(&member, expected);
    }
}

#[test]
fn beams_agree_with_hand_calculations() {
    // Mu = 97.2 + 1.2 x 0.2766 x 36 / 8 = 98.69 kN m needs Zx = 19.4 in3, which no lighter shape has with
    // enough stiffness. W12X19 sags 24.55 + 0.43 mm, within 25. Vu = 48.6 + 1.0 kN.
    check_section(
        "IfcBeam",
        "steel-beam",
        "W12X19",
        &[("section.moment", 98.69e3), ("section.shear", 49.6e3)],
    );
    // h >= 6000 / 16, so 400. Mu = 97.2 + 15.25 kN m, d = 335, Rn = 3.711 MPa, rho = 0.009594.
    check_section(
        "IfcBeam",
        "concrete-beam",
        "300x400",
        &[("section.moment", 112.45e3), ("section.reinforcement", 964.2e-6)],
    );
    // 1.5 D + L peaks at 33.3 kN/m, so I >= 1.16e-3 m4: 130 x 456 has 1.03e-3 and 130 x 494 has 1.31e-3.
    // M = 73.8 + 0.3527 x 36 / 8 = 75.39 kN m, within 83.7.
    check_section("IfcBeam", "glulam-beam", "130x494", &[("section.moment", 75.39e3)]);
}

#[test]
fn columns_agree_with_hand_calculations() {
    // A corner carries 9 m2 and 6 m of undesigned beam at 3 kN/m: D = 70.2 kN, L = 21.6 kN, Pu = 118.8 kN.
    // W8X13 has L/r = 186.8 and resists 110.6 kN. W8X15 has L/r = 179.8 and resists 138.1 kN.
    check_section(
        "IfcColumn",
        "steel-column",
        "W8X15",
        &[("section.axial", 119.86e3), ("section.utilisation", 179.8 / 200.0)],
    );
    // L/r <= 34 needs 4000 / (0.3 x 34) = 392 mm. Its own weight adds 1.2 x 3.766 x 4 kN.
    check_section(
        "IfcColumn",
        "concrete-column",
        "400x400",
        &[("section.axial", 136.9e3), ("section.reinforcement", 3200e-6)],
    );
    // L/d = 30.77, FcE = 5.088 MPa, Cp = 0.3596, so it resists 95.2 kN, for 91.8 + 0.43 kN.
    check_section(
        "IfcColumn",
        "glulam-column",
        "130x152",
        &[("section.axial", 92.23e3), ("section.utilisation", 0.9687)],
    );
}

#[test]
fn connections_agree_with_a_hand_calculation() {
    // A bolt takes 0.75 x 372 MPa x 285 mm2 = 79.5 kN in shear, less than its 92 kN of bearing. Two is the least.
    for (technology, rigid) in
        [("bolted-shear-connection", false), ("welded-moment-connection", true)]
    {
        let beam = &committed(&bay(), "IfcBeam", &format!("steel-beam {technology}"))[0];
        check(beam, &[("connection.bolts", 2.0), ("connection.strength", 159.0e3)]);
        assert_eq!(beam["connection.rigid"], rigid);
    }
}

#[test]
fn lateral_systems_agree_with_hand_calculations_and_suit_their_frames() {
    // Wind of 1 kPa on 6 m: 24 kN at the base, and 12 kN at half height. The cracked stiffnesses are
    // 4 x 0.7 x 54.91 / 4 = 38.44 and 2 x 0.35 x 41.18 / 6 = 4.805 MN m, so drift = 4000 (1/38.44 + 1/4.805) e-6.
    let project = bay();
    committed(&project, "IfcBeam", "concrete-beam");
    committed(&project, "IfcColumn", "concrete-column");
    design(&project, "apply s LateralSystem braced-frame").fails_with(&["is concrete"]);
    let system = &committed(&project, "LateralSystem", "rigid-frame")[0];
    check(system, &[("lateral.base_shear", 24e3), ("lateral.drift_ratio", 9.365e-4)]);
    design(&project, "apply s IfcSlab hollow-core").fails_with(&["rigid-frame"]);

    let project = bay();
    committed(&project, "IfcBeam", "steel-beam bolted-shear-connection");
    committed(&project, "IfcColumn", "steel-column");
    design(&project, "apply s LateralSystem rigid-frame").fails_with(&["rigidly connected"]);

    // A brace of 7.211 m needs r >= 36.1 mm. W10X22 has 33.8, and W8X24 has 40.9.
    let braces = "views.x = { op = 'line', params.points = [[0, 0, 0], [6, 0, 4]] }
                  views.y = { op = 'line', params.points = [[0, 0, 0], [0, 6, 4]] }";
    let project = Project::new(&tables("[0, 6]", braces, ", 'x', 'y'"));
    assert_eq!(committed(&project, "LateralSystem", "braced-frame")[0]["lateral.brace"], "W8X24");

    // 12 kN needs 3.6 mm of a 6 m wall, so the least thickness holds: 2 x 6 x 4 x 0.2 x 2400 kg.
    let walls = "views.x = { op = 'plane', params.outline = [[0, 0, 0], [6, 0, 0], [6, 0, 4], [0, 0, 4]] }
                 views.y = { op = 'plane', params.outline = [[0, 0, 0], [0, 6, 0], [0, 6, 4], [0, 0, 4]] }";
    let project = Project::new(&tables("[0, 6]", walls, ", 'x', 'y'"));
    check(
        &committed(&project, "LateralSystem", "shear-wall")[0],
        &[("lateral.thickness", 0.2), ("performance.weight", 23040.0)],
    );
}

#[test]
fn a_same_group_follows_its_governing_member_when_a_grid_line_moves() {
    let sections = |beams: Vec<Value>| -> std::collections::BTreeSet<_> {
        beams
            .iter()
            .map(|beam| {
                (
                    (beam["section.area"].as_f64().unwrap() * 1e6) as u32,
                    beam["section.name"].to_string(),
                )
            })
            .collect()
    };
    let same = Project::new(&tables("[0, 6, 10]", "", ""));
    committed(&same, "IfcBeam", "steel-beam --group same");
    let mut governing = Vec::new();
    for x in ["[0, 6, 10]", "[0, 6, 16]"] {
        let mut alone =
            sections(committed(&Project::new(&tables(x, "", "")), "IfcBeam", "steel-beam"));
        assert!(alone.len() > 1);
        same.define(&tables(x, "", ""));
        governing.push(alone.pop_last().unwrap());
        assert_eq!(
            Vec::from_iter(sections(designed(&same, "IfcBeam"))),
            governing[governing.len() - 1..]
        );
    }
    assert!(governing[0] < governing[1]);
}

#[test]
fn a_longer_bay_of_a_grid_flags_the_floor_that_was_committed() {
    let project = Project::new(&tables("[0, 4]", "", "").replace("y = [0, 6]", "y = [0, 4]"));
    committed(&project, "IfcSlab", "timber-joists");
    project.define(&tables("[0, 14]", "", "").replace("y = [0, 6]", "y = [0, 14]"));
    let slab = &designed(&project, "IfcSlab")[0];
    assert!(
        slab["flagged"].as_str().unwrap().contains("timber-joists no longer applies"),
        "{slab}"
    );
    assert!(slab["alternatives"][0].is_string());
}

#[test]
fn the_office_goes_from_a_grid_to_attachments_analysis_and_ifc() {
    let project = Project::empty();
    for file in ["perspect.toml", "decisions.toml", "example-rates.csv"] {
        project.copy(repository().join("examples/office").join(file), file);
    }
    let report = project.build();
    assert_eq!(report["diagnostics"], serde_json::json!([]));
    design(&project, "check structure").ok();
    let attachments = project.show("attachments");
    assert!(!attachments.is_empty());
    attachments
        .iter()
        .for_each(|attachment| check(&attachment["attributes"], &[("gap_max", 0.04)]));
    assert!(project.read("out/estimate.csv").contains("Weld deck angles"));
    assert!(project.read("out/structure.ifc").contains("IFCBEAM("));
    assert!(project.read("out/analysis.ifc").contains("IFCSTRUCTURALCURVEMEMBER("));
}
