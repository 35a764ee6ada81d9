//! `inspect`, `relations`, `relate`, `steps`, notes and dates.

use serde_json::{Value, json};

use crate::project::Project;

/// A chain a - b - c, a pair d - e apart from it, and a relation to a feature that no view holds.
const WEB: &str = r#"
[views.web]
features = [
  { name = "a", relations = { touches = ["b"] } },
  { name = "b", relations = { carries = ["c"] } },
  { name = "c", relations = { carries = ["gone"] } },
  { name = "d", relations = { touches = ["e"] } },
  { name = "e" },
]"#;

const TUBE: &str = r#"
[views.rim]
op = "circle"
params = { radius = "30 mm", name = "rim" }
[views.lip]
op = "offset-curve"
from = ["rim"]
params = { distance = "2 mm", name = "lip" }
[views.tube]
op = "extruded-surface"
from = ["lip"]
params = { vector = [0, 0, 0.1], name = "tube" }
[views.model]
op = "merge"
from = ["tube", "lip", "rim"]"#;

fn lines(project: &Project, command: &str) -> Vec<Value> {
    let arguments: Vec<_> = command.split(' ').chain(["--json"]).collect();
    project.run(&arguments).ok().json_lines()
}

fn links(project: &Project, command: &str) -> Vec<String> {
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    let end = |end: &Value| word(&end[if end["name"] == "" { "id" } else { "name" }]);
    let link = |one: &Value| {
        format!("{} {} {} {}", one["depth"], end(&one["from"]), word(&one["role"]), end(&one["to"]))
    };
    lines(project, command).iter().map(link).collect()
}

fn column(lines: &[Value], field: &str) -> Value {
    lines.iter().map(|line| line[field].clone()).collect()
}

#[test]
fn relations_are_found_near_far_and_by_role() {
    let project = Project::new(WEB);
    project.build();
    assert_eq!(links(&project, "relations web b"), ["1 b carries c", "1 a touches b"]);
    assert_eq!(links(&project, "relations web a --depth 2"), ["1 a touches b", "2 b carries c"]);
    assert_eq!(
        links(&project, "relations web a --transitive"),
        ["1 a touches b", "2 b carries c", "3 c carries gone"]
    );
    assert_eq!(links(&project, "relations web a --transitive --role touches"), ["1 a touches b"]);
    assert_eq!(links(&project, "relations web --role touches"), ["1 a touches b", "1 d touches e"]);
    let misspelt = project.run(&["relations", "web", "--role", "touchs"]).ok();
    assert!(misspelt.stderr.contains("did you mean `touches`"), "{misspelt}");
}

#[test]
fn steps_put_each_feature_after_its_sources() {
    let project = Project::new(TUBE);
    project.build();
    for command in ["steps model", "steps model tube", "steps tube"] {
        let steps = lines(&project, command);
        assert_eq!(column(&steps, "op"), json!(["circle", "offset-curve", "extruded-surface"]));
        assert_eq!(steps[0]["params"]["radius"], 0.03);
        assert_eq!(steps[2]["from"][0]["name"], "lip");
    }
    assert_eq!(column(&lines(&project, "steps model lip"), "name"), json!(["rim", "lip"]));
    assert_eq!(
        links(&project, "relations model lip"),
        ["1 lip made-from rim", "1 tube made-from lip"]
    );
}

#[test]
fn provenance_serves_where_a_feature_states_no_construction() {
    let project = Project::new(
        r#"[views.frame]
        import = "frame.ifc"
        [views.beams]
        op = "select"
        from = ["frame"]
        params = { query = "IfcBeam" }
        [views.slabs]
        op = "select"
        from = ["frame"]
        params = { query = "IfcSlab" }
        [views.attachments]
        op = "deck-attachments"
        from = ["beams", "slabs"]"#,
    );
    project.frame("frame.ifc", "--bays 2 2 --storeys 1");
    project.build();
    let attachment = &project.show("attachments")[0];
    let steps =
        lines(&project, &format!("steps attachments {}", attachment["id"].as_str().unwrap()));
    let (last, sources) = steps.split_last().unwrap();
    assert_eq!(last["op"], "deck-attachments");
    assert!(sources.iter().all(|step| step["op"] == "ifc"), "{sources:?}");
    for role in ["beam", "slab"] {
        assert!(sources.iter().any(|step| step["id"] == attachment["relations"][role][0]));
    }
}

#[test]
fn inspection_deepens_and_knows_a_features_history_and_notes() {
    let project = Project::new(TUBE);
    project.build();
    project.define(&TUBE.replace("0.1]", "0.2]"));
    project.build();
    let note =
        ["override", "note", "model", "lip", "rolled", "--reason", "stiff", "--author", "QA"];
    project.run(&note).ok();
    project.build();

    let brief = lines(&project, "inspect model tube").remove(0);
    assert_eq!((&brief["op"], &brief["made_in"]), (&json!("extruded-surface"), &json!("tube")));
    assert_eq!([&brief["created"]["revision"], &brief["last_change"]["revision"]], [1, 2]);
    let has = |depth: u8| {
        let facts = lines(&project, &format!("inspect model lip --depth {depth}")).remove(0);
        ["attributes", "links", "history"].map(|field| facts.get(field).is_some())
    };
    assert_eq!(
        [1, 2, 3, 4].map(has),
        [[false; 3], [true, false, false], [true, true, false], [true; 3]]
    );
    let deep = lines(&project, "inspect model lip --depth 4").remove(0);
    assert_eq!(column(deep["history"].as_array().unwrap(), "revision"), json!([1, 3]));
    let decision = &deep["attributes"]["intent.decision-1"];
    assert_eq!([&decision["what"], &decision["why"], &decision["who"]], ["rolled", "stiff", "QA"]);
    assert!(project.read("decisions.toml").contains(decision["when"].as_str().unwrap()));
}

#[test]
fn a_date_means_the_last_revision_before_it() {
    let project = Project::new(WEB);
    project.build();
    std::thread::sleep(std::time::Duration::from_millis(1100));
    project.define(&WEB.replace(r#"{ name = "e" }"#, r#"{ name = "e" }, { name = "f" }"#));
    project.build();
    let second = lines(&project, "log")[0]["time"].as_str().unwrap().to_owned();
    let changed =
        |since: &str| column(&lines(&project, &format!("diff web --since {since}")), "name");
    assert_eq!(changed(&second), json!(["f"]));
    assert_eq!(changed("2001-01-01"), json!(["a", "b", "c", "d", "e", "f"]));
    assert_eq!(changed("2999-01-01"), json!([]));
}

#[test]
fn two_features_are_asked_how_they_stand() {
    let project = Project::new(
        r#"[views.lines]
        features = [
          { name = "a", lines = [[[0, 0, 0], [1, 0, 0]]] },
          { name = "b", lines = [[[0, 3, 4], [2, 3, 4]]] },
          { name = "c", lines = [[[0, 0, 0], [0, 1, 0]]] },
        ]"#,
    );
    project.build();
    let holds = |other: &str, relation: &str| {
        let answers = lines(&project, &format!("relate lines a lines {other} --is {relation}"));
        column(&answers, "attributes")[0]["holds"].as_bool().unwrap()
    };
    assert!(holds("b", "parallel") && !holds("b", "perpendicular"));
    assert!(holds("c", "perpendicular") && !holds("c", "parallel"));
    project.run(&["relate", "lines", "a", "lines", "z"]).fails_with(&["no feature `z`"]);
    assert_eq!(lines(&project, "log").len(), 1);
}
