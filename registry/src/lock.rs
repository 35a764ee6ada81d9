//! The lock file: exactly which releases and published revisions a project uses.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, value};

use crate::{FORMAT, Location, Release, disk};

/// By the plugins' names.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lock(pub BTreeMap<String, Locked>);

#[derive(Debug, Clone, PartialEq)]
pub struct Locked {
    pub release: Release,
    pub registry: Location,
}

/// The revision of a published view that a project imports.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub url: String,
    pub revision: u32,
    /// Of the revision's manifest.
    pub sha256: String,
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

    pub fn write(&self, path: &Path) -> Result<()> {
        let mut plugins = ArrayOfTables::new();
        for Locked { release, registry } in self.0.values() {
            let mut table = toml_edit::ser::to_document(release)?.into_table();
            table["registry"] = value(registry.to_string());
            plugins.push(table);
        }
        replace(path, "plugin", &plugins)
    }
}

impl Pin {
    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct Stored {
            #[serde(default)]
            import: Vec<Pin>,
        }
        Ok(disk::read_toml::<Stored>(path)?.map(|file| file.import).unwrap_or_default())
    }

    pub fn write_all(path: &Path, mut pins: Vec<Self>) -> Result<()> {
        pins.sort_by(|a, b| a.url.cmp(&b.url));
        let table = |pin| Ok(toml_edit::ser::to_document(pin)?.into_table());
        replace(path, "import", &pins.iter().map(table).collect::<Result<_>>()?)
    }
}

/// Replaces one of the file's lists, and keeps the other. An empty lock has no file.
fn replace(path: &Path, key: &str, tables: &ArrayOfTables) -> Result<()> {
    let old = String::from_utf8(disk::read(path, u64::MAX)?.unwrap_or_default())?;
    let old: DocumentMut = old.parse()?;
    let mut file = DocumentMut::new();
    for name in ["plugin", "import"] {
        let list = if name == key {
            Some(tables)
        } else {
            old.get(name).and_then(Item::as_array_of_tables)
        };
        // A table that is made anew has no position, and so is printed in this order.
        let anew =
            |table: &Table| table.iter().map(|(key, item)| (key, item.clone())).collect::<Table>();
        if let Some(list) = list.filter(|list| !list.is_empty()) {
            file[name] = Item::ArrayOfTables(list.iter().map(anew).collect());
        }
    }
    if file.is_empty() {
        let removed = if path.exists() { std::fs::remove_file(path) } else { Ok(()) };
        return removed.with_context(|| format!("cannot remove {}", path.display()));
    }
    file["format"] = value(i64::from(FORMAT));
    disk::write(
        path,
        format!("# Written by Perspect. Keep it with the project.\n{file}").as_bytes(),
    )
}
