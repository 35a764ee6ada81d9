//! A plugin or an input that fails takes only its own view with it.

use crate::weights::{MODEL, column, define, project, statuses, view, weights};

fn misbehaving(how: &str) -> String {
    [
        "[limits]\ntime = '2 s'\nmemory = '64 MB'\n",
        &view("bad", "misbehave", "model", &format!("how = '{how}', on = 'C'")),
        &view("after", "sum-all", "bad", ""),
        &view("aside", "sum-all", "model", ""),
    ]
    .concat()
}

fn check(how: &str, cause: &str) {
    let project = project(&misbehaving(how));
    let run = project.run(&["build", "--json"]).fails_with(&[
        "plugin `probe`",
        "operator `misbehave`",
        "C (c)",
        cause,
    ]);
    let expected = "after=not-integrated aside=integrated bad=failed model=integrated";
    assert_eq!(column(&run.json(), "status"), expected);
    assert_eq!(run.json()["diagnostics"][0]["feature"], "c");
    assert_eq!(statuses(&project), expected);
    assert_eq!(weights(&project, "aside"), "all=15");
}

#[test]
fn a_panic_fails_its_view_with_its_text() {
    check("panic", "the weld cracked");
}

#[test]
fn an_endless_loop_fails_its_view() {
    check("loop", "time limit is 2 s");
}

#[test]
fn hoarding_memory_fails_its_view() {
    check("hoard", "out of memory: the limit is 64 MB");
}

#[test]
fn an_error_about_one_feature_is_a_warning_and_the_rest_goes_on() {
    let project = project(&misbehaving("error"));
    for _ in 0..2 {
        assert!(
            project.run(&["build"]).ok().stderr.contains("C (c): misbehave: the bolt is missing")
        );
    }
    assert_eq!(weights(&project, "after"), "all=11");
}

#[test]
fn an_element_that_crashes_the_importer_is_kept_and_named() {
    let project = project("");
    project.write("model.weights", MODEL.replace("5 4", "5 panic"));
    let report = project.build();
    assert_eq!(weights(&project, "model"), "A=1 B=2 C=NaN D=8");
    assert_eq!(report["diagnostics"][0]["feature"], "c");
    assert!(report["diagnostics"][0]["message"].as_str().unwrap().contains("the weld cracked"));
}

#[test]
fn an_element_that_hangs_the_importer_fails_the_view() {
    let project = project("[limits]\ntime = '1 s'");
    project.write("model.weights", MODEL.replace("5 4", "5 loop"));
    project.run(&["build"]).fails_with(&["model.weights", "element c", "time limit"]);
}

#[test]
fn a_bad_file_says_which_it_is_and_other_views_build() {
    let project = project("");
    project.write("empty.weights", "");
    project.write("short.weights", "a A 0");
    project.write("notes.docx", "hello");
    for (file, cause) in [
        ("gone.weights", "is missing"),
        ("empty.weights", "is empty"),
        ("short.weights", "row 1 is truncated"),
        ("notes.docx", "no importer knows"),
    ] {
        define(&project, &format!("[views.other]\nimport = '{file}'"));
        project.run(&["build"]).fails_with(&[file, cause, "perspect.toml:5"]);
        assert_eq!(statuses(&project), "model=integrated other=failed");
    }
}

#[test]
fn an_importer_is_chosen_by_content_and_reads_only_what_is_granted() {
    let project = project("[views.other]\nimport = 'data.txt'\nparams.also = 'model.weights'");
    project.write("data.txt", "# weights\ne E 0 16 roof\n");
    project.run(&["build"]).fails_with(&["`model.weights` is not granted"]);
    define(
        &project,
        "[views.other]\nimport = 'data.txt'\nfiles = ['model.weights']\nparams.also = 'model.weights'",
    );
    project.build();
    assert_eq!(weights(&project, "other"), "A=1 B=2 C=4 D=8 E=16");
}

#[test]
fn exports_stay_inside_the_project_and_off_its_inputs() {
    let project = project("");
    for path in ["../outside.csv", "out/../../outside.csv", ".git/hooks/x.csv"] {
        define(&project, &format!("[exports]\n'{path}' = 'model'"));
        project.run(&["build"]).fails_with(&["--export-anywhere"]);
    }
    assert!(!project.path("../outside.csv").exists());
    define(&project, "[exports]\n'../outside.csv' = 'model'");
    project.run(&["build", "--export-anywhere"]).ok();
    assert_eq!(project.read("../outside.csv").lines().count(), 5);
    define(&project, "[exports]\n'model.weights' = { views = ['model'], op = 'csv' }");
    project.run(&["build"]).fails_with(&["would overwrite"]);
}
