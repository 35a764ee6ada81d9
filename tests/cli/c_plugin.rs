//! The plugin in `examples/c-plugin` builds from source and works.

use std::io::Write;
use std::process::Command;

use serde_json::json;

use crate::project::{Project, Run, repository};
use crate::weights::named;

/// Whether there is a toolchain from C to WebAssembly. CI must have one.
fn has_toolchain(project: &Project) -> bool {
    project.write("trial.c", "#include <string.h>\n");
    let mut clang = Command::new("clang");
    clang.args(["--target=wasm32-wasi", "-nostdlib", "-Wl,--no-entry", "trial.c", "-lc"]);
    clang.arg(format!("--sysroot={}", std::env::var("SYSROOT").unwrap_or("/usr".into())));
    if clang.current_dir(project.root()).output().is_ok_and(|output| output.status.success()) {
        return true;
    }
    let why = "it needs clang, lld and wasi-libc";
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{why}");
    // The test runner would hide `eprintln!` in a test that passes.
    let mut stderr = std::io::stderr().lock();
    writeln!(stderr, "skipped the test of the C plugin: {why}").unwrap();
    false
}

#[test]
fn the_c_plugin_passes_its_example_and_works_in_a_project() {
    let project = Project::empty();
    if !has_toolchain(&project) {
        return;
    }
    for file in ["Makefile", "perspect.toml", "hanger.c", "abi.c", "abi.h", "cbor.c", "cbor.h"] {
        project.copy(repository().join("examples/c-plugin").join(file), file);
    }
    Run::of(Command::new("make").current_dir(project.root())).ok();
    let tested = project.run(&["plugin", "test", "c-hangers.wasm"]).ok();
    assert!(tested.to_string().contains("hanger"), "{tested}");

    project.build();
    let hangers = named(&project, "hangers");
    assert_eq!(hangers.len(), 3);
    for (name, x, y, z) in
        [("duct", 2.0, 0.5, 2.5), ("pipe", 3.0, 2.0, 2.75), ("lamp", 1.0, 4.0, 2.0)]
    {
        assert_eq!(hangers[name]["measures"]["bbox"], json!([x, y, z, x, y, 3.0]));
        assert_eq!(hangers[name]["attributes"]["drop"], 3.0 - z);
        assert_eq!(hangers[name]["relations"]["carries"], json!([name]));
    }

    let raised = project.read("perspect.toml").replace("[1, 4, 2]", "[1, 4, 5]");
    project.write("perspect.toml", raised);
    let report = project.build();
    assert_eq!(report["views"]["hangers"]["units_run"], 1);
    assert_eq!(report["views"]["hangers"]["removed"], 1);
    assert_eq!(report["diagnostics"][0]["feature"], "lamp");
}
