use serde::{Deserialize, Serialize};

use crate::Value;
use crate::units::Dimension;

/// What a plugin says about itself.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    pub name: String,
    pub version: String,
    pub description: String,
    pub operators: Vec<OperatorInfo>,
    /// TOML documents of `composites`, `components`, `classes` and `roles` tables.
    pub composites: Vec<String>,
}

/// What an operator says about itself.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OperatorInfo {
    pub name: String,
    pub kind: Kind,
    /// Markdown. The first paragraph is the summary.
    pub help: String,
    /// The names of the source views, in order.
    pub inputs: Vec<String>,
    /// Whether the last input may be given any number of times.
    pub variadic: bool,
    pub grain: Grain,
    /// For the `near` grain: the length parameter that says how far to look.
    pub reach: Option<String>,
    /// For the `near` grain: how distance is measured.
    pub nearness: Nearness,
    /// For exporters: whether it wants to know where its features came from.
    pub origins: bool,
    /// For technologies: the design component that it fills. By default, one of its own name.
    pub decides: Option<String>,
    /// For technologies: a boolean combination of technologies and classes.
    pub prerequisites: String,
    pub params: Vec<ParamInfo>,
    /// For importers and exporters: lower-case file extensions without the dot.
    pub extensions: Vec<String>,
    /// For importers: texts, any of which marks the format when found near the start of a file.
    pub signatures: Vec<String>,
    /// Worked examples, each a TOML document.
    pub examples: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Perspector,
    Technology,
    Importer,
    Exporter,
}

/// How the host cuts an operator's inputs into units of work.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grain {
    #[default]
    Each,
    Near,
    Related,
    Group,
    All,
}

/// Which features of the second view count as near.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Nearness {
    /// Those whose boxes are within reach.
    #[default]
    InSpace,
    /// The same, whatever their height.
    InPlan,
    /// All of them, with or without geometry: for a small table that every unit needs.
    Anywhere,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ParamInfo {
    pub name: String,
    pub help: String,
    #[serde(rename = "type")]
    pub kind: ParamType,
    /// As a user would write it, such as `"6 in"`.
    pub default: Option<Value>,
    /// Whether it may be left out although it has no default.
    pub optional: bool,
    /// Whether the project's setting of the same name comes before the default.
    pub setting: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ParamType {
    #[default]
    Any,
    Bool,
    Integer,
    /// An integer that is not negative.
    Count,
    Text,
    /// Reaches the plugin as a plain number in SI.
    Quantity(Dimension),
    Choice(Vec<String>),
    /// A single item is taken as a list of one, unless `length` is given.
    List {
        item: Box<ParamType>,
        #[serde(default)]
        length: Option<u32>,
    },
    Table(Box<ParamType>),
}
