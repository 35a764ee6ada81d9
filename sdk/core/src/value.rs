use std::collections::BTreeMap;
use std::fmt;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::units::Dimension;

/// The value of an attribute or a parameter.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Value {
    #[default]
    Null,
    Bool(bool),
    Integer(i64),
    Number(f64),
    /// A number in SI units.
    Quantity(f64, Dimension),
    Text(String),
    List(Vec<Value>),
    Table(BTreeMap<String, Value>),
}

impl Value {
    /// A quantity, or a plain number if it has no dimension.
    pub fn quantity(si: f64, dimension: Dimension) -> Self {
        if dimension == Dimension::NONE { Self::Number(si) } else { Self::Quantity(si, dimension) }
    }

    /// Any kind of number, in SI.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(n) => Some(n as f64),
            Self::Number(x) | Self::Quantity(x, _) => Some(x),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// For people: numbers are rounded to a millionth, or to six digits if small.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Integer(n) => write!(f, "{n}"),
            Self::Number(x) => write!(f, "{}", rounded(*x)),
            Self::Quantity(x, dimension) => write!(f, "{} {dimension}", rounded(*x)),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Table(items) => {
                let items: Vec<_> =
                    items.iter().map(|(key, item)| format!("{key} = {item}")).collect();
                write!(f, "{{{}}}", items.join(", "))
            }
        }
    }
}

fn rounded(x: f64) -> f64 {
    let text = match x.abs() {
        0.0..1e-12 => return 0.0,
        0.0..1e-3 => format!("{x:.5e}"),
        _ => format!("{x:.6}"),
    };
    text.parse().unwrap_or(x)
}

macro_rules! conversions {
    ($($from:ty => |$it:ident| $value:expr,)*) => {$(
        impl From<$from> for Value {
            fn from($it: $from) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    bool => |flag| Self::Bool(flag),
    i32 => |n| Self::Integer(n.into()),
    i64 => |n| Self::Integer(n),
    usize => |n| Self::Integer(n as i64),
    f64 => |x| Self::Number(x),
    &str => |text| Self::Text(text.to_owned()),
    String => |text| Self::Text(text),
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

/// A quantity is the map `{"$si": number, "$dim": exponents}`. The rest are CBOR's own types.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Bool(flag) => flag.serialize(serializer),
            Self::Integer(n) => n.serialize(serializer),
            Self::Number(x) => x.serialize(serializer),
            Self::Quantity(x, dimension) => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("$si", x)?;
                map.serialize_entry("$dim", dimension)?;
                map.end()
            }
            Self::Text(text) => text.serialize(serializer),
            Self::List(items) => items.serialize(serializer),
            Self::Table(items) => items.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, n: i64) -> Result<Value, E> {
        Ok(n.into())
    }

    fn visit_u64<E>(self, n: u64) -> Result<Value, E> {
        Ok(i64::try_from(n).map_or(Value::Number(n as f64), Value::Integer))
    }

    fn visit_f64<E>(self, x: f64) -> Result<Value, E> {
        Ok(x.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = seq.next_element()? {
            items.push(item);
        }
        Ok(Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let (mut si, mut dimension, mut items) = (None, Dimension::NONE, BTreeMap::new());
        while let Some(key) = map.next_key::<compact_str::CompactString>()? {
            match key.as_str() {
                "$si" => si = map.next_value::<Value>()?.as_f64(),
                "$dim" => dimension = map.next_value()?,
                _ => drop(items.insert(key.into(), map.next_value()?)),
            }
        }
        Ok(si.map_or(Value::Table(items), |si| Value::quantity(si, dimension)))
    }
}
