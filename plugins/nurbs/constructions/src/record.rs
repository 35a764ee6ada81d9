//! The component `construction`, and building an entity again from it.

use std::collections::{BTreeMap, BTreeSet};

use perspect_sdk::prelude::*;
use perspect_sdk::wire::ParamType;
use perspect_sdk::{Component, Relation};

use crate::{Construction, Operator, Settings};

const COMPONENT: &str = "construction";

/// How an entity was made.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub function: String,
    pub version: u32,
    /// In SI, without the settings.
    pub params: BTreeMap<String, Value>,
    pub inputs: Vec<Vec<FeatureId>>,
    /// Which of the function's results this is.
    pub key: String,
}

/// Runs an entity's construction again. Its id, name, relations and any other data are kept.
pub fn rebuild(record: &Feature, inputs: &[Vec<&Feature>], settings: &Settings) -> Result<Feature> {
    type Run = fn(&Record, &[Vec<&Feature>], &Settings) -> Result<Feature>;
    macro_rules! table {
        ($($construction:ty),* $(,)?) => {
            &[$((<$construction>::NAME, run::<$construction>)),*]
        };
    }
    const FUNCTIONS: &[(&str, Run)] = crate::with_constructions!(table);

    let Some(how) = Record::of(record)? else { bail!("it has no construction") };
    let Some((_, run)) = FUNCTIONS.iter().find(|(name, _)| *name == how.function) else {
        bail!("its function `{}` is not a known construction", how.function)
    };
    let made = run(&how, inputs, settings)?;
    let mut entity = record.clone();
    entity.geometry = made.geometry;
    entity.classes = made.classes;
    entity.representations.extend(made.representations);
    entity.attributes.extend(made.attributes);
    entity.components.remove("definition");
    entity.components.extend(made.components);
    made.relations.iter().for_each(|relation| entity.relate(&relation.role, &relation.target));
    Ok(entity)
}

fn run<T: Construction>(
    how: &Record,
    inputs: &[Vec<&Feature>],
    settings: &Settings,
) -> Result<Feature> {
    let name = T::NAME;
    if how.version != T::VERSION {
        bail!("it was made by version {} of `{name}`, and this is {}", how.version, T::VERSION);
    }
    let info = T::describe();
    let (given, needed) = (inputs.len(), info.inputs.len());
    if given < needed || (given > needed && !info.variadic) {
        bail!("its record lists {given} inputs, and `{name}` takes {needed}");
    }
    let mut params = how.params.clone();
    for (key, value) in &mut params {
        match info.params.iter().find(|param| param.name == *key) {
            Some(param) => conform(value, &param.kind),
            None => bail!("its record has a parameter `{key}`, which `{name}` does not take"),
        }
    }
    params.extend(settings.values());
    let made = Operator::<T>::new(params)?.make(inputs)?;
    match made.into_iter().find(|(key, _)| *key == how.key) {
        Some((_, entity)) => Ok(entity),
        None => bail!("`{name}` no longer gives a result `{}`", how.key),
    }
}

/// A record that someone edited may hold a whole number or a quantity where a plain one belongs.
fn conform(value: &mut Value, kind: &ParamType) {
    match (kind, &mut *value) {
        (ParamType::Quantity(_), &mut Value::Integer(n)) => *value = Value::Number(n as f64),
        (ParamType::Quantity(wanted), &mut Value::Quantity(si, given)) if given == *wanted => {
            *value = Value::Number(si);
        }
        (ParamType::List { item, .. }, Value::List(items)) => {
            items.iter_mut().for_each(|value| conform(value, item));
        }
        _ => {}
    }
}

impl Record {
    /// The feature's record, if it has one. A damaged one is an error.
    pub fn of(feature: &Feature) -> Result<Option<Self>> {
        fn field<T>(from: &Component, name: &str, read: fn(&Value) -> Option<T>) -> Result<T> {
            let value = from.attributes.get(name).and_then(read);
            value.ok_or_else(|| Error::new(format!("`{COMPONENT}.{name}` is missing or damaged")))
        }
        fn list<T>(value: &Value, read: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
            let Value::List(items) = value else { return None };
            items.iter().map(read).collect()
        }
        let Some(from) = feature.components.get(COMPONENT) else { return Ok(None) };
        Ok(Some(Self {
            function: field(from, "function", |value| value.as_str().map(Into::into))?,
            version: field(from, "version", |value| value.as_f64().map(|n| n as u32))?,
            params: field(from, "params", |value| match value {
                Value::Table(params) => Some(params.clone()),
                _ => None,
            })?,
            inputs: field(from, "inputs", |value| {
                list(value, |input| list(input, |id| id.as_str().map(Into::into)))
            })?,
            key: field(from, "key", |value| value.as_str().map(Into::into))?,
        }))
    }

    pub(crate) fn write(&self, alternatives: &[&str], feature: &mut Feature) {
        let ids = |input: &Vec<FeatureId>| input.iter().map(FeatureId::to_string).collect();
        let attributes = [
            ("function", self.function.as_str().into()),
            ("version", Value::Integer(self.version.into())),
            ("params", Value::Table(self.params.clone())),
            ("inputs", self.inputs.iter().map(ids).collect::<Vec<Vec<_>>>().into()),
            ("key", self.key.as_str().into()),
            ("alternatives", alternatives.to_vec().into()),
        ];
        let attributes = attributes.into_iter().map(|(name, value)| (name.into(), value)).collect();
        feature.components.insert(COMPONENT.into(), Component { attributes, ..Default::default() });
        let sources: BTreeSet<_> = self.inputs.iter().flatten().collect();
        feature
            .relations
            .extend(sources.into_iter().map(|id| Relation::new("made-from", id.clone())));
    }
}
