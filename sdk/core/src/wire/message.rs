use serde::{Deserialize, Serialize};
use serde_bytes::{ByteBuf, Bytes};

use super::Manifest;
use crate::{Feature, FeatureId};

/// From the host. In each, `params` is a CBOR map of its own, inside a byte string.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", bound(deserialize = "'de: 'a"))]
pub enum Request<'a> {
    Describe,
    /// Runs a perspector on a batch of units.
    Run(Run<'a>),
    /// Asks a `group` perspector for the key of each feature. `units` is empty.
    Keys(Run<'a>),
    /// Lists the elements of a file.
    Scan(File<'a>),
    /// Builds some elements of a file.
    Load(Load<'a>),
    Export(Export<'a>),
}

/// From the plugin.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reply {
    Manifest(Manifest),
    /// One for each unit of `run` or element of `load`, in order.
    Units(Vec<UnitResult>),
    /// One for each feature, in order. A feature with no key is in no group.
    Keys(Vec<Option<String>>),
    Scan {
        elements: Vec<Element>,
        #[serde(default)]
        notes: Vec<Note>,
    },
    Export {
        bytes: ByteBuf,
        #[serde(default)]
        notes: Vec<Note>,
    },
    /// The whole request failed.
    Error(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Run<'a> {
    pub operator: &'a str,
    /// The view being built, which derived ids are made from.
    pub view: &'a str,
    #[serde(borrow)]
    pub params: &'a Bytes,
    #[serde(borrow)]
    pub features: Vec<Encoded<'a>>,
    pub units: Vec<Unit>,
    /// For `keys`: the input that the features are from.
    #[serde(default)]
    pub input: u32,
}

/// A feature with its content still encoded.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Encoded<'a> {
    pub id: FeatureId,
    #[serde(borrow)]
    pub body: &'a Bytes,
}

impl Encoded<'_> {
    pub fn decode(&self) -> Result<Feature, String> {
        Ok(Feature { id: self.id.clone(), ..super::decode(self.body)? })
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Unit {
    /// For each input, indices into the request's features.
    pub inputs: Vec<Vec<u32>>,
    /// The key of a group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UnitResult {
    pub made: Vec<Made>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
    /// From a technology.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
}

/// Whether a technology applies to an entity, and why.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Verdict {
    pub applies: bool,
    pub reason: String,
    /// The requirements that it answers for.
    pub meets: Vec<String>,
    /// In a `same` group, the member with the greatest governs.
    pub demand: Option<f64>,
}

/// One output feature.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Made {
    /// With a key the id is derived. Without one it is that of the first feature in `from`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The features that the id is made from, as indices into the request's features.
    pub from: Vec<u32>,
    /// Further sources, which count for provenance and not for the id.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uses: Vec<u32>,
    /// The encoded feature. Without it, the content is that of the first feature in `from`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<ByteBuf>,
}

/// A diagnostic.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Note {
    pub severity: Severity,
    /// The feature that it is about, if not the unit's own.
    #[serde(default)]
    pub feature: Option<FeatureId>,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Warning,
    /// Fails the view.
    Error,
}

/// The file that an importer is to read.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct File<'a> {
    pub operator: &'a str,
    #[serde(borrow)]
    pub params: &'a Bytes,
    /// The names of the granted files. The first is the model.
    pub names: Vec<String>,
    /// Changes with the operator, parameters and files, so that an instance may keep what it parsed.
    pub token: &'a str,
}

/// One entry of an importer's scan.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Element {
    /// Unique in the file.
    pub id: FeatureId,
    /// A hash of everything that defines the element, and of nothing else. Up to 16 bytes count.
    pub fingerprint: ByteBuf,
    /// For the importer's own use in finding the element again. It may change freely between files.
    #[serde(default)]
    pub locator: u64,
}

impl Element {
    pub fn new(id: impl Into<FeatureId>, fingerprint: u128, locator: u64) -> Self {
        Self { id: id.into(), fingerprint: ByteBuf::from(fingerprint.to_le_bytes()), locator }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Load<'a> {
    #[serde(borrow)]
    pub file: File<'a>,
    pub elements: Vec<Element>,
    /// Loading this element crashed the plugin: build what can be built safely.
    #[serde(default)]
    pub salvage: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Export<'a> {
    pub operator: &'a str,
    #[serde(borrow)]
    pub params: &'a Bytes,
    #[serde(borrow)]
    pub views: Vec<ViewData<'a>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ViewData<'a> {
    pub name: &'a str,
    /// In order of id.
    #[serde(borrow)]
    pub features: Vec<Encoded<'a>>,
    /// If asked for: the imported features that these were made from, and all that those have
    /// relations to, directly or not. They come without geometry.
    #[serde(default, borrow)]
    pub context: Vec<Encoded<'a>>,
    /// If asked for: for each feature, the positions in `context` of those that it was made from.
    #[serde(default)]
    pub origins: Vec<Vec<u32>>,
}
