//! What is known about a view without loading its features.

use std::collections::BTreeMap;

use perspect_sdk::Value;
use perspect_sdk::wire::Note;
use serde::{Deserialize, Serialize};

use crate::digest::Digest;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Head {
    /// What the features were made by. `None` if the view has never been built.
    pub recipe: Option<Recipe>,
    /// Covers the features' ids, content and sources, and not the plugins that made them.
    pub digest: Digest,
    pub features: usize,
    pub units: usize,
    pub notes: Vec<Note>,
    /// Set if the last attempt failed. The rest then describes the last good result.
    pub failure: Option<Failure>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    /// The digest of the recipe that failed.
    pub recipe: Digest,
    pub notes: Vec<Note>,
}

/// Everything that a view's features depend on. A view is integrated while this is unchanged.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Recipe {
    /// As the project names it.
    pub op: String,
    pub steps: Vec<Step>,
    pub sources: Vec<(String, Digest)>,
    pub files: Vec<(String, Digest)>,
    /// Anything else, under the words that `status` uses for it.
    pub other: BTreeMap<String, Digest>,
}

/// One operator's part in a view, for provenance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub view: String,
    pub operator: String,
    pub plugin: String,
    pub version: String,
    pub sha256: String,
    pub params: BTreeMap<String, Value>,
}

impl Head {
    /// The names of the views that the features were made from.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.recipe.iter().flat_map(|recipe| &recipe.sources).map(|(name, _)| name.as_str())
    }

    /// Whether going from `before` to this deserves a revision. A file that was only saved again does not.
    pub fn differs_from(&self, before: &Self) -> bool {
        let steps =
            |head: &Self| head.recipe.as_ref().map(|recipe| Digest::of_value(&recipe.steps));
        self.digest != before.digest
            || steps(self) != steps(before)
            || !self.sources().eq(before.sources())
            || self.failure.is_some() != before.failure.is_some()
    }
}
