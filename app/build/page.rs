//! Bundles the workbench's page into `workbench.js` and `workbench.css`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

/// Works in `scratch`, because a build may not write beside its sources.
pub fn build(source: &Path, scratch: &Path, out: &Path) -> Result<()> {
    for watched in ["src", "package-lock.json", "tsconfig.json"] {
        println!("cargo::rerun-if-changed={}", source.join(watched).display());
    }
    fs::create_dir_all(scratch)?;
    let (lock, installed) =
        (fs::read(source.join("package-lock.json"))?, scratch.join("installed"));
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        for file in ["package.json", "package-lock.json"] {
            fs::copy(source.join(file), scratch.join(file))?;
        }
        npm(
            scratch,
            &[
                "ci",
                "--omit=dev",
                "--ignore-scripts",
                "--prefer-offline",
                "--no-audit",
                "--no-fund",
            ],
        )?;
        fs::write(installed, lock)?;
    }
    fs::copy(source.join("tsconfig.json"), scratch.join("tsconfig.json"))?;
    fs::remove_dir_all(scratch.join("src")).ok();
    copy(&source.join("src"), &scratch.join("src"))?;
    npm(scratch, &["run", "--silent", "bundle"])?;
    for file in ["workbench.js", "workbench.css"] {
        fs::copy(scratch.join("bundle").join(file), out.join(file))?;
    }
    Ok(())
}

fn npm(folder: &Path, arguments: &[&str]) -> Result<()> {
    let done = Command::new(NPM).args(arguments).current_dir(folder).output();
    let done = done.context("the workbench needs Node.js and npm to build: see scripts/setup")?;
    let said = String::from_utf8_lossy(&done.stderr);
    ensure!(done.status.success(), "`npm {}` failed:\n{said}", arguments.join(" "));
    Ok(())
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let path = entry?.path();
        let copied = to.join(path.file_name().unwrap_or_default());
        if path.is_dir() { copy(&path, &copied) } else { Ok(fs::copy(path, copied).map(drop)?) }?;
    }
    Ok(())
}
