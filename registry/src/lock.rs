//! The lock file: exactly which releases a project uses.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use toml_edit::{ArrayOfTables, DocumentMut, Item, value};

use crate::{FORMAT, Location, Release, disk};

/// By the plugins' names.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lock(pub BTreeMap<String, Locked>);

#[derive(Debug, Clone, PartialEq)]
pub struct Locked {
    pub release: Release,
    pub registry: Location,
}

impl Locked {
    pub(crate) fn is_from(&self, registry: &Location) -> bool {
        self.registry.kind == registry.kind
    }
}

impl Lock {
    /// Empty if there is no such file.
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Stored {
            #[serde(default)]
            plugin: Vec<Plugin>,
        }
        #[derive(Deserialize)]
        struct Plugin {
            registry: String,
            #[serde(flatten)]
            release: Release,
        }
        let mut lock = Self::default();
        let mut plugins = disk::read_toml::<Stored>(path)?.into_iter().flat_map(|file| file.plugin);
        let checked = plugins.try_for_each(|Plugin { registry, release }| {
            release.check()?;
            let registry = Location::parse(&registry, path.parent().unwrap_or(path))?;
            let name = release.name.clone();
            ensure!(!lock.0.contains_key(&name), "it lists {name} twice");
            lock.0.insert(name, Locked { release, registry });
            Ok(())
        });
        checked.with_context(|| format!("{} cannot be used", path.display()))?;
        Ok(lock)
    }

    /// An empty lock has no file.
    pub fn write(&self, path: &Path) -> Result<()> {
        if self.0.is_empty() {
            let removed = if path.exists() { std::fs::remove_file(path) } else { Ok(()) };
            return removed.with_context(|| format!("cannot remove {}", path.display()));
        }
        let mut plugins = ArrayOfTables::new();
        for Locked { release, registry } in self.0.values() {
            let mut table = toml_edit::ser::to_document(release)?.into_table();
            table["registry"] = value(registry.to_string());
            plugins.push(table);
        }
        let mut file = DocumentMut::new();
        file["format"] = value(i64::from(FORMAT));
        file["plugin"] = Item::ArrayOfTables(plugins);
        disk::write(
            path,
            format!("# Written by Perspect. Keep it with the project.\n{file}").as_bytes(),
        )
    }
}
