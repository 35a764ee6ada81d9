//! The CSV and JSON Lines exporters.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::project::Project;

/// One storey of 45 beams and 11 slabs.
fn frame(exports: &str) -> Project {
    let project = Project::new(&format!(
        "[views.model]\nimport = 'model.ifc'\n\
         [views.beams]\nop = 'select'\nfrom = ['model']\nparams = {{ query = 'IfcBeam' }}\n\
         [views.slabs]\nop = 'select'\nfrom = ['model']\nparams = {{ query = 'IfcSlab' }}\n\
         [views.doors]\nop = 'select'\nfrom = ['model']\nparams = {{ query = 'IfcDoor' }}\n\
         [exports]\n{exports}"
    ));
    project.frame("model.ifc", "--bays 11 1 --storeys 1");
    project
}

fn table(views: &str, params: &str) -> Project {
    frame(&format!("'out.csv' = {{ views = [{views}], params = {{ {params} }} }}"))
}

fn rows(project: &Project) -> Vec<BTreeMap<String, String>> {
    let mut reader = csv::Reader::from_path(project.path("out.csv")).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

#[test]
fn rows_go_in_natural_order_of_name() {
    let project = frame("'out.csv' = 'slabs'");
    project.build();
    assert!(project.read("out.csv").starts_with("id,name,class,"));
    let (rows, slabs) = (rows(&project), project.show("slabs"));
    assert_eq!(rows.len(), 11);
    for (n, row) in rows.iter().enumerate() {
        assert_eq!(
            [&row["name"], &row["class"], &row["storey"]],
            [&format!("S0-{n}-0"), "IfcSlab", "Level 1"]
        );
        assert!(slabs.iter().any(|slab| slab["id"] == row["id"] && slab["name"] == row["name"]));
    }
}

#[test]
fn an_empty_view_gives_a_header_and_no_lines() {
    let project = frame("'out.csv' = 'doors'\n'out.jsonl' = 'doors'");
    project.build();
    assert_eq!(project.read("out.csv"), "id,name,class\n");
    assert_eq!(project.read("out.jsonl"), "");
}

#[test]
fn names_stay_text() {
    let project = frame("'out.csv' = 'slabs'");
    let names = ["=1+1", "+1", "-1", "@A1", " =A1", "a,\"b\""];
    let rename =
        |model: String, (n, name)| model.replace(&format!("'S0-{n}-0'"), &format!("'{name}'"));
    project.write("model.ifc", names.iter().enumerate().fold(project.read("model.ifc"), rename));
    project.build();
    let rows = rows(&project);
    for written in ["'=1+1", "'+1", "'-1", "'@A1", "' =A1", "a,\"b\""] {
        assert!(rows.iter().any(|row| row["name"] == written), "{written} is not in {rows:?}");
    }
}

#[test]
fn groups_are_counted_totalled_and_sorted_in_the_units_asked_for() {
    let params = "group = ['view'], totals = ['measures.volume'], units = ['l'], sort = ['-count']";
    let project = table("'slabs', 'beams'", params);
    project.build();
    let rows = rows(&project);
    let counts: Vec<_> = rows.iter().map(|row| [&row["view"], &row["count"]]).collect();
    assert_eq!(counts, [["beams", "45"], ["slabs", "11"], ["Total", "56"]]);
    let litres = |row: usize| rows[row]["measures.volume [l]"].parse::<f64>().unwrap();
    let volume = |slab: &Value| slab["measures"]["volume"].as_f64().unwrap();
    assert!(
        (litres(1) - 1000.0 * project.show("slabs").iter().map(volume).sum::<f64>()).abs() < 0.01
    );
    assert!((litres(0) + litres(1) - litres(2)).abs() < 0.01);
}

#[test]
fn a_column_that_no_feature_has_is_empty_and_named_in_a_warning() {
    let project = table("'slabs'", "columns = ['name', 'story']");
    let run = project.run(&["build"]).ok();
    assert!(run.stderr.contains("`story`, which no feature has; did you mean `storey`?"), "{run}");
    assert!(project.read("out.csv").starts_with("name,story\nS0-0-0,\n"));
}

#[test]
fn a_table_that_cannot_be_made_leaves_the_old_file() {
    for (params, cause) in [
        ("columns = ['measures.volume [mm]']", "holds a volume, which cannot be written in mm"),
        ("units = ['furlong']", "unknown unit `furlong`"),
        ("units = ['mm', 'ft']", "both mm and ft"),
        ("group = ['class'], sort = ['name']", "the groups have only class, count"),
    ] {
        let project = table("'slabs'", params);
        project.write("out.csv", "old");
        project.run(&["build"]).fails_with(&["out.csv", cause]);
        assert_eq!(project.read("out.csv"), "old");
    }
}

#[test]
fn json_lines_are_what_show_prints() {
    let project = frame("'out.jsonl' = 'model'\n'out.ndjson' = 'model'");
    project.build();
    let text = project.read("out.jsonl");
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut shown = project.show("model");
    shown.sort_by_key(|feature| feature["id"].as_str().map(str::to_owned));
    assert!(lines.len() > 56);
    assert_eq!(lines, shown);
    assert_eq!(project.read("out.ndjson"), text);
}

#[test]
fn op_may_name_a_format_in_either_direction() {
    let project = Project::new("views.parts = { import = 'parts.dat', op = 'csv' }");
    project.write("parts.dat", "name,x,y,z\nA,1,2,3\n");
    project.build();
    project.run(&["export", "parts", "-"]).fails_with(&["--op csv"]);
    assert!(project.run(&["export", "parts", "-", "--op", "dxf"]).ok().stdout.contains("ENTITIES"));
    project.run(&["log", "prats"]).fails_with(&["`parts`"]);
}
