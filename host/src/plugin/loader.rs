//! Loads a project's plugins, and keeps them between builds.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::{Bundled, Plugin};
use crate::project::Project;

pub struct Loader {
    bundled: Vec<Arc<Plugin>>,
}

impl Loader {
    pub fn new(bundled: &[Bundled]) -> Result<Self> {
        Ok(Self {
            bundled: bundled
                .iter()
                .map(|one| Plugin::bundled(one).map(Arc::new))
                .collect::<Result<_>>()?,
        })
    }

    /// The bundled plugins, then the project's own.
    pub fn load(&mut self, project: &Project) -> Result<Vec<Arc<Plugin>>> {
        let mut plugins = self.bundled.clone();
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
            plugins.push(Arc::new(plugin));
        }
        Ok(plugins)
    }
}
