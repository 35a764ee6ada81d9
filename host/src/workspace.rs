//! A project together with its plugins.

use anyhow::Result;

use crate::plan::Plan;
use crate::plugin::{Catalog, Loader};
use crate::project::Project;
use crate::share::pins;

pub struct Workspace {
    pub project: Project,
    pub catalog: Catalog,
}

impl Workspace {
    pub fn new(mut project: Project, loader: &mut Loader) -> Result<Self> {
        project.subscriptions = pins::resolve(&project, loader.fetch)?;
        Ok(Self { catalog: Catalog::new(loader.load(&project)?, &project)?, project })
    }

    /// Inner views named in `kept` can be looked at in the plan.
    pub fn plan(&self, kept: &[String]) -> Result<Plan> {
        Plan::new(&self.project, &self.catalog, kept)
    }
}
