//! Technology nodes: design knowledge that the host arranges in a hierarchy and applies to entities.

use std::fmt::Display;

pub use crate::wire::Verdict;
use crate::{Feature, FeatureId, Output, Params, Result};

/// One step in the design of an entity. Its parameters can only be settings or defaults.
pub trait Technology: Params {
    /// The name of the design component that it fills. An entity gets one technology for each, so
    /// those that decide the same thing are alternatives.
    const DECIDES: &'static str;

    /// Technologies that the entity must have and classes that it must be of, combined with `and`,
    /// `or`, `not` and parentheses: `"IfcSlab and concrete and (one-way or two-way)"`.
    const PREREQUISITES: &'static str;

    /// Tests whether it applies and, if so, refines the entity or elaborates it into parts, which it adds
    /// to `parts`. Changes are dropped unless the verdict is that it applies. An error is a reason why not.
    fn apply(&self, entity: &mut Feature, context: &Context, parts: &mut Output)
    -> Result<Verdict>;
}

/// What a technology can know about an entity's surroundings.
#[non_exhaustive]
pub struct Context<'a> {
    /// As designed: the entities that bear on this one, directly or not, through a role that is declared
    /// `target_first`. Undesigned: its other neighbours. Each lists its chosen `technologies`.
    pub entities: &'a [&'a Feature],
    /// In a `same` group: the member, as designed for itself, whose sizes every member takes.
    pub governing: Option<&'a Feature>,
}

impl<'a> Context<'a> {
    pub fn find(&self, id: &FeatureId) -> Option<&'a Feature> {
        self.entities.iter().find(|entity| entity.id == *id).copied()
    }

    /// The entities that `entity` has a relation to in `role`, or that have one to it in `inverse`.
    pub fn related(&self, entity: &Feature, role: &str, inverse: &str) -> Vec<&'a Feature> {
        let linked = |other: &&Feature| {
            entity.related(role).any(|id| *id == other.id)
                || other.related(inverse).any(|id| *id == entity.id)
        };
        self.entities.iter().copied().filter(linked).collect()
    }
}

impl Verdict {
    /// The reason should give numbers, such as "span 4 m is within 2 m to 7 m".
    pub fn applies(reason: impl Display) -> Self {
        Self { applies: true, ..Self::does_not_apply(reason) }
    }

    pub fn does_not_apply(reason: impl Display) -> Self {
        Self { reason: reason.to_string(), ..Self::default() }
    }

    /// Names the requirements that the technology answers for: it has met them, or they do not bear on it.
    pub fn meeting(self, requirements: &[&str]) -> Self {
        Self { meets: requirements.iter().map(|&name| name.into()).collect(), ..self }
    }

    /// Says how much this entity asks of the technology. In a `same` group, the greatest governs.
    pub fn with_demand(self, demand: f64) -> Self {
        Self { demand: Some(demand), ..self }
    }
}
