use std::fmt;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const BASE: [&str; 9] = ["m", "kg", "s", "rad", "K", "A", "mol", "cd", "money"];

/// Exponents of length, mass, time, angle, temperature, current, amount, luminosity and money.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dimension(pub [i8; 9]);

impl Dimension {
    pub const NONE: Self = Self::mechanical(0, 0, 0);
    pub const LENGTH: Self = Self::mechanical(1, 0, 0);
    pub const AREA: Self = Self::mechanical(2, 0, 0);
    pub const VOLUME: Self = Self::mechanical(3, 0, 0);
    pub const MASS: Self = Self::mechanical(0, 1, 0);
    pub const TIME: Self = Self::mechanical(0, 0, 1);
    pub const FORCE: Self = Self::mechanical(1, 1, -2);
    pub const PRESSURE: Self = Self::mechanical(-1, 1, -2);
    pub const ANGLE: Self = Self([0, 0, 0, 1, 0, 0, 0, 0, 0]);
    pub const TEMPERATURE: Self = Self([0, 0, 0, 0, 1, 0, 0, 0, 0]);
    /// In whatever currency the project's rates are.
    pub const MONEY: Self = Self([0, 0, 0, 0, 0, 0, 0, 0, 1]);

    pub const fn mechanical(length: i8, mass: i8, time: i8) -> Self {
        Self([length, mass, time, 0, 0, 0, 0, 0, 0])
    }

    /// This dimension multiplied by `other` to the given power.
    pub fn times(self, other: Self, power: i8) -> Self {
        Self(std::array::from_fn(|i| self.0[i].saturating_add(other.0[i].saturating_mul(power))))
    }

    /// For messages: "a length", "an angle", "a quantity in kg/m3".
    pub fn describe(self) -> String {
        let name = match self {
            Self::NONE => "a plain number",
            Self::LENGTH => "a length",
            Self::AREA => "an area",
            Self::VOLUME => "a volume",
            Self::MASS => "a mass",
            Self::TIME => "a time",
            Self::FORCE => "a force",
            Self::PRESSURE => "a pressure",
            Self::ANGLE => "an angle",
            Self::TEMPERATURE => "a temperature",
            _ => return format!("a quantity in {self}"),
        };
        name.to_owned()
    }
}

/// The SI unit, in a form that [`super::Unit::parse`] reads back.
impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMED: [(Dimension, &str); 5] = [
            (Dimension::FORCE, "N"),
            (Dimension::PRESSURE, "Pa"),
            (Dimension::mechanical(0, 1, -2), "N/m"),
            (Dimension::mechanical(2, 1, -2), "N*m"),
            (Dimension::mechanical(2, 1, -3), "W"),
        ];
        if let Some((_, name)) = NAMED.iter().find(|(dimension, _)| dimension == self) {
            return f.write_str(name);
        }
        let side = |sign: i8| -> Vec<String> {
            let powers = BASE.iter().zip(self.0).filter(|(_, power)| power.signum() == sign);
            let written = powers.map(|(name, power)| match power.unsigned_abs() {
                1 => (*name).to_owned(),
                power => format!("{name}{power}"),
            });
            written.collect()
        };
        let (above, below) = (side(1), side(-1));
        f.write_str(&if above.is_empty() && !below.is_empty() {
            "1".into()
        } else {
            above.join("*")
        })?;
        below.iter().try_for_each(|name| write!(f, "/{name}"))
    }
}

/// The exponents, without trailing zeros.
impl Serialize for Dimension {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let used = self.0.iter().rposition(|&power| power != 0).map_or(0, |last| last + 1);
        self.0[..used].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Dimension {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Exponents)
    }
}

struct Exponents;

impl<'de> Visitor<'de> for Exponents {
    type Value = Dimension;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of exponents")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Dimension, A::Error> {
        let mut dimension = Dimension::NONE;
        let mut powers = dimension.0.iter_mut();
        while let Some(power) = seq.next_element()? {
            *powers.next().unwrap_or(&mut 0) = power;
        }
        Ok(dimension)
    }
}
