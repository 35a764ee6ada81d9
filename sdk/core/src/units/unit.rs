use std::f64::consts::PI;

use super::Dimension;

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * 9.806_65;

/// A unit of measure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    /// How many SI units one of it is.
    pub si: f64,
    pub dimension: Dimension,
}

impl Unit {
    /// Reads a unit such as `mm`, `ft2`, `m^3`, `m²`, `kN*m` or `kN/m2`.
    /// Each `/` divides by the one unit that follows it.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut unit = Self { si: 1.0, dimension: Dimension::NONE };
        for (index, group) in text.split('/').enumerate() {
            let mut sign = if index == 0 { 1 } else { -1 };
            let mut factors = group.split(['*', '·', ' ']).filter(|f| !f.is_empty()).peekable();
            if factors.peek().is_none() {
                return Err(format!("`{text}` is not a unit"));
            }
            for factor in factors.filter(|&factor| factor != "1") {
                let (base, power) =
                    raised(factor).ok_or_else(|| format!("unknown unit `{factor}`"))?;
                unit.si *= base.si.powi(i32::from(sign * power));
                unit.dimension = unit.dimension.times(base.dimension, sign * power);
                sign = 1;
            }
        }
        Ok(unit)
    }
}

fn raised(factor: &str) -> Option<(Unit, i8)> {
    let split =
        factor.find(|c: char| c.is_numeric() || c == '^' || c == '-').unwrap_or(factor.len());
    let power = match factor[split..].trim_start_matches('^') {
        "" => 1,
        "²" => 2,
        "³" => 3,
        "⁴" => 4,
        digits => digits.parse().ok().filter(|power| (-9..=9).contains(power))?,
    };
    let name = &factor[..split];
    Some((named(name).or_else(|| named(&name.to_lowercase()))?, power))
}

fn named(name: &str) -> Option<Unit> {
    use Dimension as D;
    let base = |index: usize| D(std::array::from_fn(|i| i8::from(i == index)));
    let (si, dimension) = match name {
        "m" | "metre" | "metres" | "meter" | "meters" => (1.0, D::LENGTH),
        "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" => (1e-3, D::LENGTH),
        "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => (1e-2, D::LENGTH),
        "dm" => (0.1, D::LENGTH),
        "km" => (1e3, D::LENGTH),
        "um" | "µm" | "μm" => (1e-6, D::LENGTH),
        "nm" => (1e-9, D::LENGTH),
        "in" | "inch" | "inches" | "\"" | "''" => (INCH, D::LENGTH),
        "ft" | "foot" | "feet" | "'" | "lf" => (FOOT, D::LENGTH),
        "yd" => (3.0 * FOOT, D::LENGTH),
        "sf" | "sqft" => (FOOT * FOOT, D::AREA),
        "ha" => (1e4, D::AREA),
        "l" | "litre" | "litres" | "liter" | "liters" => (1e-3, D::VOLUME),
        "cy" => (27.0 * FOOT * FOOT * FOOT, D::VOLUME),
        "rad" | "radian" | "radians" => (1.0, D::ANGLE),
        "deg" | "degree" | "degrees" | "°" | "º" => (PI / 180.0, D::ANGLE),
        "kg" => (1.0, D::MASS),
        "g" => (1e-3, D::MASS),
        "t" | "tonne" | "tonnes" => (1e3, D::MASS),
        "lb" | "lbs" => (POUND, D::MASS),
        "s" | "sec" => (1.0, D::TIME),
        "ms" => (1e-3, D::TIME),
        "min" => (60.0, D::TIME),
        "h" | "hr" | "hour" | "hours" => (3600.0, D::TIME),
        "n" => (1.0, D::FORCE),
        "kn" => (1e3, D::FORCE),
        "MN" => (1e6, D::FORCE),
        "lbf" => (POUND_FORCE, D::FORCE),
        "kip" | "kips" => (1e3 * POUND_FORCE, D::FORCE),
        "plf" => (POUND_FORCE / FOOT, D::mechanical(0, 1, -2)),
        "pa" => (1.0, D::PRESSURE),
        "kpa" => (1e3, D::PRESSURE),
        "MPa" => (1e6, D::PRESSURE),
        "gpa" => (1e9, D::PRESSURE),
        "psf" => (POUND_FORCE / (FOOT * FOOT), D::PRESSURE),
        "psi" => (POUND_FORCE / (INCH * INCH), D::PRESSURE),
        "ksi" => (1e3 * POUND_FORCE / (INCH * INCH), D::PRESSURE),
        "J" | "Nm" => (1.0, D::mechanical(2, 1, -2)),
        "kJ" | "kNm" => (1e3, D::mechanical(2, 1, -2)),
        "w" => (1.0, D::mechanical(2, 1, -3)),
        "kw" => (1e3, D::mechanical(2, 1, -3)),
        "K" => (1.0, D::TEMPERATURE),
        "A" => (1.0, base(5)),
        "mol" => (1.0, base(6)),
        "cd" => (1.0, base(7)),
        "money" => (1.0, D::MONEY),
        "%" => (0.01, D::NONE),
        _ => return None,
    };
    Some(Unit { si, dimension })
}
