//! People in the graph: overrides and manual views.

use serde_json::json;

use crate::project::{Project, Run};
use crate::weights::{MODEL, column, named, project, statuses, view, weights};

fn decide(project: &Project, arguments: &str) -> Run {
    Run::of(project.command().args(arguments.split(' ')).env("PERSPECT_AUTHOR", "checker"))
}

fn states(project: &Project) -> Vec<String> {
    let lines = decide(project, "override list --json").ok().json_lines();
    lines.iter().map(|line| line["state"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn overrides_reach_downstream_survive_revisions_and_are_flagged() {
    let project = project(
        &(view("capped", "cap", "model", "most = 9") + &view("all", "sum-all", "capped", "")),
    );
    project.build();
    decide(&project, "override exclude capped D --reason temporary").ok();
    decide(&project, "override set capped A weight=100 mark=X1 --reason weighed").ok();
    assert!(project.run(&["status"]).ok().stdout.contains("its overrides changed"));
    assert_eq!(column(&project.build(), "units_run"), "all=1 capped=0 model=0");
    assert_eq!(weights(&project, "capped"), "A=100 B=2 C=4");
    assert_eq!(named(&project, "capped")["A"]["attributes"]["mark"], "X1");
    assert!(
        project.run(&["why", "all", "all"]).ok().stdout.contains("overridden by checker: weighed")
    );
    assert!(project.run(&["diff", "all"]).ok().stdout.contains("an override of A"));

    project.write("model.weights", MODEL.replace("1 2", "1 3"));
    assert_eq!(project.build()["diagnostics"], json!([]));
    assert_eq!(weights(&project, "all"), "all=107");

    project.write("model.weights", MODEL.replace("0 1", "0 6").replace("d D 9 8 roof\n", ""));
    let warnings = project.run(&["build"]).ok().stderr;
    assert!(
        warnings.contains("has changed since the override") && warnings.contains("has vanished"),
        "{warnings}"
    );
    assert_eq!(states(&project), ["vanished", "changed"]);
    assert_eq!(weights(&project, "all"), "all=106");

    decide(&project, "accept capped").ok();
    decide(&project, "override remove capped D").ok();
    assert_eq!(project.build()["diagnostics"], json!([]));
    decide(&project, "override remove capped A").ok();
    project.build();
    assert_eq!(weights(&project, "all"), "all=12");
}

#[test]
fn excluding_a_twin_that_is_then_deleted_spares_the_other() {
    let project = project("");
    project.write("model.weights", format!("{MODEL}twin A 0 1 ground"));
    project.build();
    decide(&project, "override exclude model twin --reason duplicate").ok();
    project.write("model.weights", MODEL);
    project.build();
    assert_eq!(weights(&project, "model"), "A=1 B=2 C=4 D=8");
    assert_eq!(states(&project), ["vanished"]);
}

#[test]
fn an_override_of_a_quantity_keeps_its_dimension() {
    let project =
        project("[views.spans]\nfeatures = [{ name = 'S', attributes.span.quantity = '3 m' }]");
    project.build();
    decide(&project, "override set spans S span=2kg --reason r").fails_with(&["expected a length"]);
    decide(&project, "override set spans S span=2500mm --reason r").ok();
    project.build();
    assert_eq!(named(&project, "spans")["S"]["attributes"]["span"], 2.5);
}

#[test]
fn a_manual_view_waits_for_a_person_when_its_sources_change() {
    let drawn =
        "[views.drawn]\nfrom = ['model']\nfeatures = [{ name = 'prop', attributes.weight = 5 }]\n";
    let project = project(&(drawn.to_owned() + &view("all", "sum-all", "drawn", "")));
    for model in [MODEL.into(), MODEL.replace("1 2", "1 3")] {
        project.write("model.weights", model);
        decide(&project, "accept drawn").fails_with(&["model is not integrated"]);
        for _ in 0..2 {
            assert!(project.run(&["build"]).ok().stderr.contains("perspect accept drawn"));
            assert_eq!(
                statuses(&project),
                "all=not-integrated drawn=not-integrated model=integrated"
            );
        }
        decide(&project, "accept drawn").ok();
        assert_eq!(
            column(&project.build(), "status"),
            "all=integrated drawn=integrated model=integrated"
        );
    }
    std::fs::remove_dir_all(project.path(".perspect")).unwrap();
    assert_eq!(
        column(&project.build(), "status"),
        "all=integrated drawn=integrated model=integrated"
    );
}
