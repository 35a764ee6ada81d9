//! The generic `copy` parameter that every perspector takes.

use serde::Deserialize;

use crate::wire::{ParamInfo, ParamType};
use crate::{Feature, Value};

#[derive(Deserialize)]
pub struct Generic {
    #[serde(default)]
    pub copy: Vec<Part>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Part {
    Points,
    Lines,
    Surfaces,
    Geometry,
    Classes,
    Attributes,
    Relations,
}

pub fn describe() -> ParamInfo {
    let parts = ["points", "lines", "surfaces", "geometry", "classes", "attributes", "relations"];
    let item = Box::new(ParamType::Choice(parts.map(String::from).into()));
    ParamInfo {
        name: "copy".into(),
        help: "What each new feature takes over from its sources. Copied geometry comes after its own.".into(),
        kind: ParamType::List { item, length: None },
        default: Some(Value::List(Vec::new())),
        ..ParamInfo::default()
    }
}

impl Part {
    /// What the new feature already has under the same name stays.
    pub fn copy(self, from: &Feature, to: &mut Feature) {
        let (source, geometry) = (&from.geometry, &mut to.geometry);
        match self {
            Self::Points => geometry.points.extend_from_slice(&source.points),
            Self::Lines => {
                geometry.lines.extend_from_slice(&source.lines);
                geometry.curves.extend_from_slice(&source.curves);
            }
            Self::Surfaces => {
                geometry.meshes.extend_from_slice(&source.meshes);
                geometry.surfaces.extend_from_slice(&source.surfaces);
            }
            Self::Geometry => geometry.extend(source),
            Self::Classes => add_missing(&from.classes, &mut to.classes),
            Self::Relations => add_missing(&from.relations, &mut to.relations),
            Self::Attributes => {
                for (name, value) in &from.attributes {
                    to.attributes.entry(name.clone()).or_insert_with(|| value.clone());
                }
                for (name, component) in &from.components {
                    to.components.entry(name.clone()).or_insert_with(|| component.clone());
                }
            }
        }
    }
}

fn add_missing<T: Clone + PartialEq>(from: &[T], to: &mut Vec<T>) {
    for item in from {
        if !to.contains(item) {
            to.push(item.clone());
        }
    }
}
