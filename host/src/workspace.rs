//! A project together with its plugins.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use crate::plan::Plan;
use crate::plugin::{Bundled, Catalog, Plugin};
use crate::project::{self, Project};

pub struct Workspace {
    pub project: Project,
    pub catalog: Catalog,
}

impl Workspace {
    /// Opens the project in or above `folder`.
    pub fn open(folder: &Path, bundled: &[Bundled]) -> Result<Self> {
        let missing = || {
            format!(
                "there is no {} in {} or above it: `perspect init` makes one",
                project::FILE,
                folder.display()
            )
        };
        Self::new(Project::load(Project::find(folder).with_context(missing)?)?, bundled)
    }

    /// For commands that also work outside a project.
    pub fn open_or_empty(folder: &Path, bundled: &[Bundled]) -> Result<Self> {
        match Project::find(folder) {
            Some(root) => Self::open(root, bundled),
            None => Self::empty(folder, bundled),
        }
    }

    /// A project with nothing in it but the bundled plugins.
    pub fn empty(folder: &Path, bundled: &[Bundled]) -> Result<Self> {
        Self::new(Project { root: folder.into(), ..Project::default() }, bundled)
    }

    fn new(project: Project, bundled: &[Bundled]) -> Result<Self> {
        let mut plugins: Vec<_> = bundled.iter().map(Plugin::bundled).collect::<Result<_>>()?;
        for wanted in &project.plugins {
            let (name, path) = (&wanted.name, &wanted.path);
            let plugin = Plugin::from_file(&project.root.join(&path.text), &path.text);
            let plugin = plugin.map_err(|error| path.place.problem(format_args!("{error:#}")))?;
            if plugin.manifest.name != name.text {
                bail!(name.place.problem(format_args!(
                    "{} holds the plugin `{}`, not `{}`",
                    path.text, plugin.manifest.name, name.text
                )));
            }
            plugins.push(plugin);
        }
        let catalog = Catalog::new(plugins.into_iter().map(Arc::new), &project)?;
        Ok(Self { project, catalog })
    }

    /// Inner views named in `kept` can be looked at in the plan.
    pub fn plan(&self, kept: &[&str]) -> Result<Plan> {
        Plan::new(&self.project, &self.catalog, kept)
    }
}
