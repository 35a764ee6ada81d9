//! The plugins that a project has from registries.

use std::path::PathBuf;

use anyhow::Result;

use crate::project::Project;

/// What may be done to get a plugin that is not at hand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fetch {
    /// The lock file must not change.
    pub locked: bool,
    /// No registry may be asked.
    pub offline: bool,
}

/// A checked artifact in the user's cache.
pub struct Installed {
    pub name: String,
    pub file: PathBuf,
    /// For people: the version and the registry.
    pub origin: String,
}

pub fn installed(_project: &Project, _fetch: Fetch) -> Result<Vec<Installed>> {
    Ok(Vec::new())
}
