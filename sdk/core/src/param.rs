use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::units::Dimension;
use crate::wire::{OperatorInfo, ParamType};
use crate::{Point, Value};

/// An operator's name, help and parameters. Derive it: see [`macro@crate::Params`].
pub trait Params: DeserializeOwned + 'static {
    const NAME: &'static str;

    fn describe() -> OperatorInfo;
}

/// A type that a parameter can have. Derive [`crate::Choice`] to get it for an enum.
pub trait Param {
    /// Whether the parameter may be left out.
    const OPTIONAL: bool = false;

    fn param_type() -> ParamType;
}

macro_rules! quantities {
    ($($(#[$doc:meta])* $name:ident: $dimension:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub f64);

        impl Param for $name {
            fn param_type() -> ParamType {
                ParamType::Quantity(Dimension::$dimension)
            }
        }

        impl From<$name> for Value {
            fn from(quantity: $name) -> Self {
                Self::Quantity(quantity.0, Dimension::$dimension)
            }
        }
    )*};
}

quantities! {
    /// Metres.
    Length: LENGTH,
    /// Square metres.
    Area: AREA,
    /// Cubic metres.
    Volume: VOLUME,
    /// Radians.
    Angle: ANGLE,
}

macro_rules! params {
    ($($name:ty => $kind:expr,)*) => {$(
        impl Param for $name {
            fn param_type() -> ParamType {
                $kind
            }
        }
    )*};
}

params! {
    bool => ParamType::Bool,
    i64 => ParamType::Integer,
    usize => ParamType::Count,
    f64 => ParamType::Quantity(Dimension::NONE),
    String => ParamType::Text,
    Value => ParamType::Any,
}

impl<T: Param> Param for Option<T> {
    const OPTIONAL: bool = true;

    fn param_type() -> ParamType {
        T::param_type()
    }
}

impl<T: Param> Param for Vec<T> {
    fn param_type() -> ParamType {
        ParamType::List { item: Box::new(T::param_type()), length: None }
    }
}

impl<T: Param, const N: usize> Param for [T; N] {
    fn param_type() -> ParamType {
        ParamType::List { item: Box::new(T::param_type()), length: Some(N as u32) }
    }
}

impl<T: Param> Param for BTreeMap<String, T> {
    fn param_type() -> ParamType {
        ParamType::Table(Box::new(T::param_type()))
    }
}

impl Length {
    /// The point that a `[Length; 3]` parameter stands for.
    pub fn point(coordinates: [Self; 3]) -> Point {
        Point::from_array(coordinates.map(|length| length.0))
    }
}
