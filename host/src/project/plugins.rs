//! The plugins that a project asks for.

use super::node::{Name, Node};
use crate::problem::Problem;

#[derive(Debug, Clone)]
pub struct PluginDef {
    pub name: Name,
    pub path: Option<Name>,
    /// Whether a native plugin runs in a child process.
    pub isolate: bool,
}

impl PluginDef {
    pub(super) fn read((name, node): &(Name, Node)) -> Result<Self, Problem> {
        node.only(&["path", "isolate"])?;
        let isolate = node.optional("isolate", Node::flag)?.unwrap_or(false);
        Ok(Self { name: name.clone(), path: Some(node.require("path")?.path()?), isolate })
    }
}
