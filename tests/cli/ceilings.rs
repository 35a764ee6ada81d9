//! `cantilever-conditions`, on generated ceilings whose overhangs are known.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fmt::Write;

use fastrand::Rng;
use serde_json::Value;

use crate::project::{Project, repository};

const LIMIT: f64 = 0.6;
const VIEWS: &str = r#"
[views]
all = { import = "all.obj" }
panels = { import = "panels.obj" }
hangers = { import = "hangers.obj" }
one = { op = "cantilever-conditions", from = ["all"], params = { limit = 0.6, reach = 0.05 } }
two = { op = "cantilever-conditions", from = ["panels", "hangers"], params = { limit = 0.6, reach = 0.05 } }
"#;

/// A rectangle from (0, 0) to `size` in its own axes, as are its hangers.
struct Panel {
    origin: [f64; 2],
    angle: f64,
    size: [f64; 2],
    slope: f64,
    hangers: Vec<[f64; 2]>,
}

impl Panel {
    fn random(number: usize, rng: &mut Rng) -> Self {
        let size = [3.5 + rng.f64(), 2.5 + rng.f64()];
        let mut inset = |axis: usize, far: bool| {
            let inset = 0.1 + rng.f64() * 1.1;
            if far { size[axis] - inset } else { inset }
        };
        let hangers = (0..4).map(|at| [inset(0, at % 2 == 1), inset(1, at > 1)]).collect();
        let origin = [5e5 + (number % 20) as f64 * 13.0, 4e6 + (number / 20) as f64 * 13.0];
        Self { origin, angle: rng.f64() * TAU, size, slope: rng.f64() * 0.3, hangers }
    }

    /// Writes a box in the panel's axes, sheared to its slope.
    fn write(&self, obj: &mut String, name: &str, corners: [[f64; 3]; 2]) {
        writeln!(obj, "o {name}").unwrap();
        let (sin, cos) = self.angle.sin_cos();
        for bits in 0..8 {
            let [u, v, w] = [0, 1, 2].map(|axis| corners[bits >> axis & 1][axis]);
            let (x, y) = (self.origin[0] + u * cos - v * sin, self.origin[1] + u * sin + v * cos);
            writeln!(obj, "v {x:.6} {y:.6} {:.6}", w + u * self.slope).unwrap();
        }
        obj.push_str("f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\n");
        obj.push_str("f -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n");
    }

    /// For each edge, its overhang and the number of its hanger, if the hangers are inside.
    fn overhangs(&self) -> [(f64, usize); 4] {
        [(0, 0.0), (0, self.size[0]), (1, 0.0), (1, self.size[1])].map(|(axis, edge)| {
            let distances = self.hangers.iter().map(|hanger| (hanger[axis] - edge).abs());
            distances.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
        })
    }
}

fn write(project: &Project, ceiling: &[Panel]) {
    let (mut panels, mut hangers) = (String::new(), String::new());
    for (number, panel) in ceiling.iter().enumerate() {
        let [length, width] = panel.size;
        panel.write(&mut panels, &format!("P{number}"), [[0.0, 0.0, 9.0], [length, width, 9.1]]);
        for (at, [u, v]) in panel.hangers.iter().enumerate() {
            let corners = [[u - 0.04, v - 0.04, 9.1], [u + 0.04, v + 0.04, 12.0]];
            panel.write(&mut hangers, &format!("H{number}-{at}"), corners);
        }
    }
    project.write("all.obj", format!("{panels}{hangers}"));
    project.write("panels.obj", panels);
    project.write("hangers.obj", hangers);
}

fn ceiling(count: usize) -> Vec<Panel> {
    let mut rng = Rng::with_seed(6);
    (0..count).map(|number| Panel::random(number, &mut rng)).collect()
}

/// The overhangs, in order, for each panel and hanger.
type Overhangs = BTreeMap<[String; 2], Vec<f64>>;

fn sorted(conditions: impl Iterator<Item = ([String; 2], f64)>) -> Overhangs {
    let mut overhangs = Overhangs::new();
    conditions.for_each(|(pair, overhang)| overhangs.entry(pair).or_default().push(overhang));
    overhangs.values_mut().for_each(|list| list.sort_by(f64::total_cmp));
    overhangs
}

#[track_caller]
fn check(found: &[Value], expected: &Overhangs) {
    let found = sorted(found.iter().map(|it| {
        let overhang = it["attributes"]["overhang"].as_f64().unwrap();
        assert!((it["measures"]["length"].as_f64().unwrap() - overhang).abs() < 1e-6, "{it}");
        let target = |role: &str| it["relations"][role][0].as_str().unwrap().to_owned();
        (["panel", "hanger"].map(target), overhang)
    }));
    assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(expected.keys()));
    for (pair, wanted) in expected {
        let close = found[pair].iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-5);
        assert!(close && found[pair].len() == wanted.len(), "{pair:?}: {:?}", found[pair]);
    }
}

fn expected(ceiling: &[Panel]) -> Overhangs {
    sorted(ceiling.iter().enumerate().flat_map(|(number, panel)| {
        let long = panel.overhangs().into_iter().filter(|edge| edge.0 > LIMIT);
        long.map(move |(length, at)| ([format!("P{number}"), format!("H{number}-{at}")], length))
    }))
}

#[test]
fn two_hundred_rotated_panels_have_their_known_overhangs() {
    let (project, ceiling) = (Project::new(VIEWS), ceiling(200));
    write(&project, &ceiling);
    assert_eq!(project.build()["diagnostics"], serde_json::json!([]));
    let expected = expected(&ceiling);
    assert!(expected.len() > 100);
    check(&project.show("one"), &expected);
    check(&project.show("two"), &expected);
}

#[test]
fn moving_one_hanger_reruns_only_its_panel() {
    let units_run = |count| {
        let (project, mut ceiling) = (Project::new(VIEWS), ceiling(count));
        ceiling[0].hangers = vec![[0.3, 0.3], [1.0, ceiling[0].size[1] - 0.3]];
        write(&project, &ceiling);
        project.build();
        ceiling[0].hangers[1][0] = 1.5;
        write(&project, &ceiling);
        let report = project.build();
        ["one", "two"].map(|view| {
            check(&project.show(view), &expected(&ceiling));
            assert_eq!(report["views"][view]["changed"], 1);
            report["views"][view]["units_run"].as_u64().unwrap()
        })
    };
    assert_eq!(units_run(200), units_run(1));
}

#[test]
fn a_panel_with_no_hanger_is_reported() {
    let (project, mut ceiling) = (Project::new(VIEWS), ceiling(3));
    ceiling[0].hangers = vec![[-0.04, 1.0]];
    ceiling[1].hangers = vec![[-0.06, 1.0]];
    ceiling[2].hangers.clear();
    write(&project, &ceiling);
    let report = project.build();
    for view in ["one", "two"] {
        let all = report["diagnostics"].as_array().unwrap().iter();
        let own = all.filter(|it| it["view"].as_str().unwrap().starts_with(view));
        let messages: Vec<_> = own.map(|it| it["message"].as_str().unwrap()).collect();
        assert_eq!(messages.len(), 2, "{report}");
        for wanted in ["P1 has no hanger", "P2 has no hanger"] {
            assert!(messages.iter().any(|it| it.contains(wanted)), "{report}");
        }
        assert!(report["diagnostics"].as_array().unwrap().iter().any(|it| it["feature"] == "P2"));
        let conditions = project.show(view);
        assert_eq!(conditions.len(), 3);
        assert!(conditions.iter().all(|it| it["attributes"]["panel"] == "P0"));
    }
}

#[test]
fn the_example_runs() {
    let project = Project::empty();
    for file in ["perspect.toml", "models/ceiling.obj"] {
        project.copy(repository().join("examples/ceiling").join(file), file);
    }
    let run = project.run(&["build"]).ok();
    assert!(run.stderr.contains("P6 has no hanger"), "{run}");
    let known = [("P2", "H6", 1.2), ("P3", "H9", 0.9), ("P5", "H18", 1.5)];
    let known = known.map(|(panel, hanger, length)| ([panel, hanger].map(str::to_owned), length));
    check(&project.show("cantilevers"), &sorted(known.into_iter()));
    assert_eq!(project.read("out/cantilevers.csv").lines().count(), 4);
}

#[test]
fn a_rotated_concave_panel_is_measured_from_its_own_outline() {
    let (project, mut obj, mut known) = (Project::empty(), String::new(), Vec::new());
    for (number, panel) in ceiling(20).iter().enumerate() {
        let (name, hanger, mut leg) = (format!("P{number}"), format!("H{number}"), String::new());
        panel.write(&mut obj, &name, [[0.0, 0.0, 9.0], [4.0, 1.0, 9.1]]);
        panel.write(&mut leg, "", [[0.0, 1.0, 9.0], [1.0, 3.0, 9.1]]);
        obj.push_str(leg.split_once('\n').unwrap().1);
        panel.write(&mut obj, &hanger, [[0.16, 0.36, 9.1], [0.24, 0.44, 12.0]]);
        // This one is inside the hull, but in the notch of the L.
        panel.write(&mut obj, &format!("N{number}"), [[1.5, 1.5, 9.1], [1.6, 1.6, 12.0]]);
        // The two ends, and the two edges that meet at the inner corner.
        known.extend([3.8, 2.6, 1.0, 1.0].map(|length| ([name.clone(), hanger.clone()], length)));
    }
    project.define(VIEWS);
    write(&project, &ceiling(1));
    project.write("all.obj", obj);
    project.build();
    check(&project.show("one"), &sorted(known.into_iter()));
}
