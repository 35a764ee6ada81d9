use std::collections::BTreeMap;
use std::fmt;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::{Geometry, Value};

/// One thing in a view: an imported element, or something derived from others.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Feature {
    /// Travels beside the encoded feature, so that equal content hashes alike.
    #[serde(skip)]
    pub id: FeatureId,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The feature's own class first, then every class that it inherits from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<String>,
    /// The primary representation.
    #[serde(skip_serializing_if = "Geometry::is_empty")]
    pub geometry: Geometry,
    /// Secondary representations, such as an axis or a footprint.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub representations: BTreeMap<String, Geometry>,
    /// Attributes that belong to no component.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub attributes: BTreeMap<String, Value>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub components: BTreeMap<String, Component>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
}

impl Feature {
    /// A feature with this one's name and the given geometry, and nothing else.
    pub fn derive(&self, geometry: impl Into<Geometry>) -> Self {
        Self { name: self.name.clone(), geometry: geometry.into(), ..Self::default() }
    }

    /// Whether the feature has this class or inherits from it, in any letter case.
    pub fn is_a(&self, class: &str) -> bool {
        self.classes.iter().any(|own| own.eq_ignore_ascii_case(class))
    }

    /// An attribute by its path: `length`, or `Component.attribute`.
    pub fn get(&self, path: &str) -> Option<&Value> {
        self.attributes.get(path).or_else(|| {
            // Both a component's name and an attribute's may hold dots.
            path.match_indices('.').find_map(|(dot, _)| {
                self.components.get(&path[..dot])?.attributes.get(&path[dot + 1..])
            })
        })
    }

    /// Sets an attribute by its path. `Component.attribute` goes into that component if it exists.
    pub fn set(&mut self, path: &str, value: impl Into<Value>) {
        for (dot, _) in path.match_indices('.') {
            if let Some(component) = self.components.get_mut(&path[..dot]) {
                component.attributes.insert(path[dot + 1..].to_owned(), value.into());
                return;
            }
        }
        self.attributes.insert(path.to_owned(), value.into());
    }

    /// Every attribute with its path, those of components included.
    pub fn all_attributes(&self) -> impl Iterator<Item = (String, &Value)> {
        let own = self.attributes.iter().map(|(name, value)| (name.clone(), value));
        own.chain(self.components.iter().flat_map(|(group, component)| {
            component.attributes.iter().map(move |(name, value)| (format!("{group}.{name}"), value))
        }))
    }

    /// Adds a relation, unless the feature has it already.
    pub fn relate(&mut self, role: &str, target: &FeatureId) {
        if !self.related(role).any(|known| known == target) {
            self.relations.push(Relation::new(role, target.clone()));
        }
    }

    /// The targets of the relations with this role.
    pub fn related<'a>(&'a self, role: &'a str) -> impl Iterator<Item = &'a FeatureId> {
        self.relations.iter().filter(move |r| r.role == role).map(|r| &r.target)
    }

    /// Checks what the types cannot: finite coordinates, indices in range, consistent knots.
    pub fn validate(&self) -> Result<(), String> {
        self.geometry.validate()?;
        self.representations.values().try_for_each(Geometry::validate)
    }
}

/// A named group of attributes, such as a property set.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Component {
    #[serde(skip_serializing_if = "Aspect::is_design")]
    pub aspect: Aspect,
    pub attributes: BTreeMap<String, Value>,
}

/// SEED-Config's functional, design and evaluation units. ("Unit" here means a unit of work.)
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aspect {
    /// What is required of the feature.
    Functional,
    /// What the feature is.
    #[default]
    Design,
    /// How well it performs.
    Evaluation,
}

impl Aspect {
    fn is_design(&self) -> bool {
        *self == Self::Design
    }
}

/// A directed link to another feature, in this view or any other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    pub role: String,
    pub target: FeatureId,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub params: BTreeMap<String, Value>,
}

impl Relation {
    pub fn new(role: &str, target: FeatureId) -> Self {
        Self { role: role.to_owned(), target, params: BTreeMap::new() }
    }
}

/// The id that a file gave a feature, or one derived from where the feature came from.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FeatureId(CompactString);

impl FeatureId {
    /// The id of what `view` makes from `sources` under `key`: 100 bits of XXH3-128 in base 32.
    pub fn derive<'a>(view: &str, sources: impl IntoIterator<Item = &'a Self>, key: &str) -> Self {
        const DIGITS: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
        let mut bytes = Vec::with_capacity(128);
        for part in [view, key].into_iter().chain(sources.into_iter().map(|id| id.as_str())) {
            bytes.extend_from_slice(&(part.len() as u32).to_le_bytes());
            bytes.extend_from_slice(part.as_bytes());
        }
        let hash = xxh3_128(&bytes);
        Self((0..20).map(|i| char::from(DIGITS[(hash >> (5 * i)) as usize & 31])).collect())
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for FeatureId {
    fn from(id: &str) -> Self {
        Self(id.into())
    }
}

impl From<String> for FeatureId {
    fn from(id: String) -> Self {
        Self(id.into())
    }
}

impl fmt::Display for FeatureId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
