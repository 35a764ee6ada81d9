//! `perspect plugin`

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use clap::Subcommand;
use serde_json::json;

use super::Context;
use crate::examples;
use crate::plugin::{Catalog, Plugin};
use crate::workspace::Workspace;

#[derive(Subcommand)]
pub enum Command {
    /// Run a plugin's worked examples
    Test {
        /// A built plugin, or the name of an installed one
        plugin: String,
    },
}

impl Command {
    pub fn run(&self, cx: &mut Context) -> Result<bool> {
        let Self::Test { plugin } = self;
        let Workspace { project, catalog } = cx.workspace_or_empty()?;
        let path = cx.folder.join(plugin);
        let plugin = match path.is_file() {
            true => Arc::new(Plugin::from_bytes(
                crate::files::read_input(&path, plugin, u64::MAX)?,
                plugin,
                false,
            )?),
            false => catalog
                .plugins
                .iter()
                .find(|known| known.manifest.name == *plugin)
                .context("no such plugin")?
                .clone(),
        };
        let catalog = Catalog::new(catalog.plugins.into_iter().chain([plugin.clone()]), &project)?;
        let mut passed = true;
        for operator in catalog
            .operators
            .iter()
            .filter(|op| op.plugin.as_ref().is_some_and(|own| Arc::ptr_eq(own, &plugin)))
        {
            for (index, example) in operator.examples().iter().enumerate() {
                let error = examples::check(operator, example, &catalog)
                    .err()
                    .map(|error| format!("{error:#}"));
                passed &= error.is_none();
                if cx.options.json {
                    cx.emit(&json!({ "operator": operator.name, "example": index + 1, "passed": error.is_none(), "error": error }))?;
                } else {
                    writeln!(
                        cx.out,
                        "{} example {}: {}",
                        operator.name,
                        index + 1,
                        error.as_deref().unwrap_or("ok")
                    )?;
                }
            }
        }
        Ok(passed)
    }
}
