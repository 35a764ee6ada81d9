//! Lists the SDK's source for the binary to embed, so that `plugin new` needs no checkout.

use std::fmt::Write as _;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use toml_edit::DocumentMut;

/// Returns, as Rust, the path under `sdk/` and the content of each file that a build needs.
pub fn files(root: &Path) -> Result<String> {
    let workspace: DocumentMut = fs::read_to_string(root.join("Cargo.toml"))?.parse()?;
    let mut list = String::from("&[\n");
    let mut pending = children(&root.join("sdk"))?;
    while let Some(name) = pending.pop() {
        let path = root.join("sdk").join(&name);
        if matches!(name.split('/').nth(1), Some("tests" | "benches" | "target")) {
            continue;
        }
        if path.is_dir() {
            pending.extend(children(&path)?.iter().map(|child| format!("{name}/{child}")));
        } else if name.ends_with("/Cargo.toml") {
            writeln!(list, "({name:?}, {:?}.as_bytes()),", self_contained(&path, &workspace)?)?;
        } else {
            writeln!(list, "({name:?}, include_bytes!({path:?})),")?;
        }
    }
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        writeln!(list, "({licence:?}, include_bytes!({:?})),", root.join(licence))?;
    }
    Ok(list + "]")
}

fn children(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}

/// A crate's manifest with what it inherits written out, and without what only its tests need.
fn self_contained(path: &Path, workspace: &DocumentMut) -> Result<String> {
    let mut manifest: DocumentMut = fs::read_to_string(path)?.parse()?;
    for table in ["lints", "dev-dependencies", "test", "bench"] {
        manifest.remove(table);
    }
    for (key, value) in manifest["package"].as_table_mut().into_iter().flat_map(|t| t.iter_mut()) {
        if value.get("workspace").is_some() {
            *value = workspace["workspace"]["package"][key.get()].clone();
        }
    }
    if let Some(package) = manifest["package"].as_table_mut() {
        package.fmt();
    }
    let text = manifest.to_string();
    ensure!(!text.contains("workspace = true"), "{} inherits a dependency", path.display());
    Ok(text)
}
