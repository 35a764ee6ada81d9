//! Similarity, uniformity and clusters, on generated layouts with known answers.

use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::fmt::Write;

use fastrand::Rng;
use serde_json::Value;

use crate::project::Project;

type Names = BTreeSet<String>;

/// Columns written out as the view `model`, in a frame that is turned and far from the origin.
#[derive(Default)]
struct Model {
    toml: String,
    angle: f64,
}

impl Model {
    fn add(&mut self, name: &str, storey: usize, [u, v]: [f64; 2], attributes: &str) {
        let (sin, cos) = self.angle.sin_cos();
        let (x, y) = (5e5 + u * cos - v * sin, 4e6 + u * sin + v * cos);
        writeln!(
            self.toml,
            "[[views.model.features]]\nname = '{name}'\nclasses = ['Column']\n\
             attributes = {{ storey = '{storey}', {attributes} }}\n\
             boxes = [[[{}, {}, 0], [{}, {}, 3]]]",
            x - 0.2,
            y - 0.2,
            x + 0.2,
            y + 0.2,
        )
        .unwrap();
    }

    fn project(&self, op: &str, params: &str) -> Project {
        let view = format!("[views.found]\nop = '{op}'\nfrom = ['model']\nparams = {{ {params} }}");
        Project::new(&format!("{view}\n{}", self.toml))
    }

    fn run(&self, op: &str, params: &str) -> Vec<Value> {
        let project = self.project(op, params);
        assert_eq!(project.build()["diagnostics"], serde_json::json!([]));
        project.show("found")
    }
}

fn names(feature: &Value, role: &str) -> Names {
    let targets = feature["relations"][role].as_array().into_iter().flatten();
    targets.map(|id| id.as_str().unwrap().to_owned()).collect()
}

fn number(feature: &Value, name: &str) -> f64 {
    feature["attributes"][name].as_f64().unwrap()
}

fn storey(feature: &Value) -> usize {
    feature["attributes"]["storey"].as_str().unwrap().parse().unwrap()
}

#[test]
fn similarity_finds_the_largest_set_in_any_order() {
    let mut rng = Rng::with_seed(1);
    let mut floor =
        || Vec::from_iter((0..10).map(|_| [rng.i32(0..9), rng.i32(0..5), rng.i32(0..2)]));
    let mut floors: Vec<_> = (0..30).map(|_| floor()).collect();
    let mut results = Vec::new();
    for _ in 0..2 {
        let mut model = Model::default();
        for (level, floor) in floors.iter_mut().enumerate() {
            rng.shuffle(floor);
            for (at, [height, width, kind]) in floor.iter().enumerate() {
                let attributes = format!("h = 3.0{height}, w = 0.1{width}, type = 'T{kind}'");
                model.add(&format!("{level}-{at}"), level, [0.0; 2], &attributes);
            }
        }
        let params = "properties = ['h', 'w', 'type'], component_variation = [0.4, 1], \
                      property_variation = { h = '4 cm', w = '2 cm' }";
        let mut chosen = BTreeSet::new();
        for found in model.run("similarity", params) {
            let (level, members) = (storey(&found), names(&found, "member"));
            let floor = &floors[level];
            let subset =
                |bits: u32| (0..10).filter(move |at| bits >> at & 1 == 1).map(|at| floor[at]);
            let like =
                |a: [i32; 3], b: [i32; 3]| (0..3).all(|k| (a[k] - b[k]).abs() <= [4, 2, 0][k]);
            let alike = |&bits: &u32| subset(bits).all(|a| subset(bits).all(|b| like(a, b)));
            let most = (0..1024).filter(alike).map(u32::count_ones).max().unwrap();
            let is_member = |at: &u32| members.contains(&format!("{level}-{at}"));
            let bits: u32 = (0..10).filter(is_member).map(|at| 1 << at).sum();
            assert!(alike(&bits) && bits.count_ones() == most, "{found}");
            assert_eq!(number(&found, "share"), f64::from(most) / 10.0);
            assert_eq!(found["attributes"]["similar"], most >= 4);
            chosen.insert((level, BTreeSet::from_iter(subset(bits))));
        }
        assert_eq!(chosen.len(), 30);
        results.push(chosen);
    }
    assert_eq!(results[0], results[1]);
}

#[test]
fn vertical_similarity_spans_the_floors_and_keeps_to_its_class() {
    let mut model = Model::default();
    for (level, height) in [3, 3, 3, 4].into_iter().enumerate() {
        model.add(&format!("C{level}"), level, [0.0; 2], &format!("h = {height}"));
    }
    model.toml.push_str("[[views.model.features]]\nname = 'Wall'\nattributes = { h = 3 }");
    let params = "component = 'Column', direction = 'vertical', properties = ['h']";
    let [found] = &model.run("similarity", params)[..] else { panic!("not one feature") };
    assert_eq!(names(found, "member"), ["C0", "C1", "C2"].map(String::from).into());
    assert_eq!(number(found, "share"), 0.75);
}

#[test]
fn uniformity_names_the_outliers_on_grids_at_any_rotation() {
    let (mut rng, mut model, mut known) = (Rng::with_seed(2), Model::default(), Vec::new());
    for level in 0..40 {
        model.angle = if level < 8 { level as f64 * TAU / 8.0 } else { rng.f64() * TAU };
        let long = 4.0 + rng.f64() * 5.0;
        let bays = [long, if level % 3 == 0 { long } else { 4.0 + rng.f64() * 5.0 }];
        let counts = [rng.usize(5..9), rng.usize(4..7)];
        // A whole line that is out of step spoils the spacing, but its columns are still in line.
        let odd_line = rng.bool().then(|| rng.usize(0..counts[0]));
        let strays = [0, 1].map(|_| counts.map(|count| rng.usize(0..count)));
        let (mut off_spacing, mut off_location) = (Names::new(), Names::new());
        for [i, j] in (0..counts[0]).flat_map(|i| (0..counts[1]).map(move |j| [i, j])) {
            let name = format!("{level}-{i}-{j}");
            let mut place =
                [i as f64 * bays[0], j as f64 * bays[1]].map(|it| it + rng.f64() * 0.006);
            if odd_line == Some(i) {
                place[0] += 1.3;
                off_spacing.insert(name.clone());
            }
            if let Some(axis) = strays.iter().position(|&it| it == [i, j]).filter(|_| level % 5 > 0)
            {
                place[axis] += 0.1 + rng.f64() * 0.6;
                off_spacing.insert(name.clone());
                off_location.insert(name.clone());
            }
            model.add(&name, level, place, "h = 3");
        }
        known.push(([off_spacing, off_location], bays, model.angle));
    }
    for (kind, pattern) in ["spacing", "location"].into_iter().enumerate() {
        let floors = model.run("uniformity", &format!("pattern = '{pattern}'"));
        assert_eq!(floors.len(), 40);
        for found in floors {
            let (outliers, bays, angle) = &known[storey(&found)];
            assert_eq!(names(&found, "outlier"), outliers[kind], "{pattern}: {found}");
            assert_eq!(found["attributes"]["uniform"], outliers[kind].is_empty());
            let quarters = (number(&found, "angle") - angle) / (TAU / 4.0);
            assert!((quarters - quarters.round()).abs() < 1e-3, "{found}");
            if pattern == "spacing" {
                let x = quarters.round().rem_euclid(2.0) as usize;
                assert!((number(&found, "spacing_x") - bays[x]).abs() < 0.005, "{found}");
                assert!((number(&found, "spacing_y") - bays[1 - x]).abs() < 0.005, "{found}");
            }
        }
    }
}

#[test]
fn a_double_bay_is_not_uniform_spacing() {
    let mut model = Model { angle: 1.0, ..Model::default() };
    for u in [0, 6, 12, 18, 30, 36] {
        model.add(&format!("C{u}"), 0, [u.into(), 0.0], "h = 3");
    }
    let found = model.run("uniformity", "pattern = 'spacing'");
    assert_eq!(names(&found[0], "outlier"), ["C30", "C36"].map(String::from).into());
}

#[test]
fn uniformity_between_floors_names_what_differs_from_the_typical_floor() {
    let mut model = Model { angle: 0.4, ..Model::default() };
    let (mut spacing, mut location) = (Names::new(), Names::new());
    for (level, i, j) in (0..60).map(|at| (at / 12, at % 4, at / 4 % 3)) {
        // Floor 3 has the same spacing but is shifted. Floor 4 has wider bays.
        let bay = if level == 4 { 7.0 } else { 6.0 };
        let shift = if level == 3 { 1.0 } else { 0.0 };
        let (name, stray) = (format!("{level}-{i}-{j}"), (level, i, j) == (1, 0, 1));
        let v = j as f64 * 5.0 + if stray { 0.3 } else { 0.0 };
        model.add(&name, level, [i as f64 * bay + shift, v], "h = 3");
        spacing.extend((stray || level == 4).then(|| name.clone()));
        location.extend((stray || level == 3 || level == 4 && i > 0).then_some(name));
    }
    for (pattern, outliers) in [("spacing", spacing), ("location", location)] {
        let found =
            model.run("uniformity", &format!("direction = 'vertical', pattern = '{pattern}'"));
        assert_eq!(found.len(), 1);
        assert_eq!(names(&found[0], "outlier"), outliers, "{pattern}");
    }
}

#[test]
fn clusters_are_adjacent_and_similar_or_uniform() {
    let (mut rng, mut model) = (Rng::with_seed(3), Model::default());
    let (mut similar, mut uniform) = (BTreeSet::new(), BTreeSet::new());
    for level in 0..12 {
        model.angle = rng.f64() * TAU;
        // The first two zones adjoin, and differ in type and grid. The third is like the first, but apart.
        let zones =
            [("A", [0.0, 0.0], 4.0, 4), ("B", [15.3, 0.7], 3.0, 3), ("A", [60.0, 0.0], 4.0, 3)];
        for (zone, (kind, [u, v], bay, count)) in zones.into_iter().enumerate() {
            let (mut members, odd) = (Names::new(), rng.usize(0..count * count));
            for at in 0..count * count {
                let name = format!("{level}-{zone}-{at}");
                let place = [u + (at / count) as f64 * bay, v + (at % count) as f64 * bay];
                let kind = if at == odd { &name } else { kind };
                model.add(&name, level, place, &format!("type = '{kind}'"));
                members.insert(name);
            }
            uniform.insert(members.clone());
            members.remove(&format!("{level}-{zone}-{odd}"));
            similar.insert(members);
        }
    }
    let both = "properties = ['type'], pattern = 'spacing'";
    for (params, known) in
        [("properties = ['type']", &similar), ("pattern = 'spacing'", &uniform), (both, &similar)]
    {
        let found = model.run("clusters", &format!("distance = 4, {params}"));
        assert_eq!(
            &BTreeSet::from_iter(found.iter().map(|it| names(it, "member"))),
            known,
            "{params}"
        );
    }
}

#[test]
fn what_cannot_be_judged_is_refused_or_reported() {
    let mut model = Model::default();
    model.add("C", 0, [0.0; 2], "h = 3");
    for (op, params, part) in [
        ("similarity", "properties = ['h'], component_variation = [75, 100]", "from 0 to 1"),
        ("similarity", "properties = ['h'], property_variation = { w = 1 }", "`w`"),
        ("similarity", "properties = ['h'], property_variation = '-1 m'", "zero or more"),
        ("uniformity", "variation = 0", "greater than zero"),
        ("clusters", "min_count = 0", "at least 1"),
    ] {
        model.project(op, params).run(&["build"]).fails_with(&[part]);
    }
    let run = model.project("similarity", "properties = ['w']").run(&["build"]).ok();
    assert!(run.stderr.contains("C is similar to nothing: it has no `w`"), "{run}");
}
