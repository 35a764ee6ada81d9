//! Builds the plugins in `plugins/` for the sandbox, bundles the workbench's page, and writes
//! the lists of plugins and of the SDK's files that the binary embeds.
//!
//! `PERSPECT_BUNDLE`, a comma-separated list, bundles only those plugins. `PERSPECT_RUSTC` names
//! the compiler.

mod describe;
mod page;
#[path = "../../host/src/author/rustc.rs"]
mod rustc;
mod sdk;

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use rustc::TARGET;
use sha2::{Digest, Sha256};

fn main() -> Result<()> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for watched in ["plugins", "sdk", "Cargo.toml"] {
        println!("cargo::rerun-if-changed={}", root.join(watched).display());
    }
    println!("cargo::rerun-if-env-changed=PERSPECT_BUNDLE");
    println!("cargo::rerun-if-env-changed=PERSPECT_RUSTC");
    let rustc = rustc::for_wasm().context("the plugins cannot be built: see scripts/setup")?;
    println!("cargo::rustc-env=PERSPECT_WASM_RUSTC={}", rustc.display());

    // OUT_DIR is TARGET/PROFILE/build/PACKAGE/out. All profiles share one build of the plugins.
    let target =
        out.ancestors().nth(4).context("OUT_DIR is not in a target folder")?.join("plugins");
    page::build(&root.join("workbench"), &target.with_file_name("workbench"), &out)?;
    let mut list = String::from("&[\n");
    for name in plugin_names(&root.join("plugins"))? {
        let module = fs::read(compile(&name, &root.join("plugins"), &target, &rustc)?)?;
        writeln!(
            list,
            "{},",
            package(&name, &module, &out).with_context(|| format!("plugin {name}"))?
        )?;
    }
    fs::write(out.join("sdk.rs"), sdk::files(&root)?)?;
    Ok(fs::write(out.join("bundled.rs"), list + "]")?)
}

fn plugin_names(folder: &Path) -> Result<Vec<String>> {
    if let Ok(chosen) = env::var("PERSPECT_BUNDLE") {
        return Ok(chosen.split(',').filter(|name| !name.is_empty()).map(String::from).collect());
    }
    let crates =
        fs::read_dir(folder)?.flatten().filter(|entry| entry.path().join("Cargo.toml").exists());
    let mut names: Vec<_> =
        crates.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    Ok(names)
}

/// One plugin a command, so that no plugin's bytes depend on the features that another enables.
fn compile(name: &str, workspace: &Path, target: &Path, rustc: &Path) -> Result<PathBuf> {
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo
        .args(["build", "--release", "--target", TARGET, "--package", name, "--target-dir"])
        .arg(target);
    for outer in ["CARGO_ENCODED_RUSTFLAGS", "RUSTFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CLIPPY_ARGS"]
    {
        cargo.env_remove(outer);
    }
    ensure!(
        cargo.current_dir(workspace).env("RUSTC", rustc).status()?.success(),
        "plugin {name} does not build"
    );
    Ok(target.join(TARGET).join("release").join(name.replace('-', "_") + ".wasm"))
}

/// Wraps a module as a component, unless that was done before, and returns its `Bundled` as Rust.
fn package(name: &str, module: &[u8], out: &Path) -> Result<String> {
    let file = |extension: &str| out.join(format!("{name}.{extension}"));
    if fs::read(file("module")).ok().as_deref() != Some(module) {
        let component = wit_component::ComponentEncoder::default().module(module)?.encode()?;
        let digest: String =
            Sha256::digest(&component).iter().map(|byte| format!("{byte:02x}")).collect();
        fs::write(file("wasm"), component)?;
        fs::write(file("sha256"), digest)?;
        fs::write(file("cbor"), describe::manifest(module)?)?;
        fs::write(file("module"), module)?;
    }
    Ok(format!(
        "Bundled {{ component: include_bytes!({:?}), sha256: include_str!({:?}), description: include_bytes!({:?}) }}",
        file("wasm"),
        file("sha256"),
        file("cbor"),
    ))
}
