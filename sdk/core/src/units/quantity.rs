use super::{Dimension, Unit};

/// Reads a quantity as people type it, and returns it in SI.
///
/// `6 in`, `6in`, `6"`, `2'-6"`, `5 ft 3 1/2 in`, `152,4 mm`, `2.4 kPa`, `45°` and a bare number
/// are all understood. `1,234 mm` is refused, because it means two things.
pub fn parse_quantity(text: &str) -> Result<(f64, Dimension), String> {
    let plain: String = text.trim().chars().map(typewriter).collect();
    let (sign, rest) = match plain.strip_prefix('-') {
        Some(rest) => (-1.0, rest),
        None => (1.0, plain.strip_prefix('+').unwrap_or(&plain)),
    };
    let (number, unit) =
        mixed_number(rest.trim_start()).map_err(|why| format!("`{text}` {why}"))?;
    let (si, dimension) = match (unit, inches_after_feet(unit)) {
        ("", _) => (number, Dimension::NONE),
        (_, Some(inches)) => ((number * 12.0 + inches) * 0.0254, Dimension::LENGTH),
        _ => Unit::parse(unit).map(|unit| (number * unit.si, unit.dimension))?,
    };
    if si.is_finite() { Ok((sign * si, dimension)) } else { Err(format!("`{text}` is not finite")) }
}

/// Undoes what word processors do to quotes, minus signs and spaces.
fn typewriter(c: char) -> char {
    match c {
        '’' | '′' => '\'',
        '”' | '″' => '"',
        '−' | '–' => '-',
        c if c.is_whitespace() => ' ',
        c => c,
    }
}

fn inches_after_feet(unit: &str) -> Option<f64> {
    let rest = ["'", "ft", "feet"].iter().find_map(|mark| unit.strip_prefix(mark))?;
    // `ft2` is an area, and `ft 2 in` a length.
    let (inches, mark) = mixed_number(rest.trim_start_matches([' ', '-'])).ok()?;
    (["\"", "''", "in"].contains(&mark) || mark.is_empty() && unit.starts_with('\''))
        .then_some(inches)
}

/// `3`, `3.5`, `1/2`, `3 1/2` or `3-1/2`, and the text that follows it.
fn mixed_number(text: &str) -> Result<(f64, &str), &'static str> {
    if let Some(found) = fraction(text) {
        return Ok(found);
    }
    let (whole, rest) = decimal(text)?;
    Ok(match rest.strip_prefix([' ', '-']).and_then(fraction) {
        Some((part, rest)) => (whole + part, rest),
        None => (whole, rest.trim()),
    })
}

fn fraction(text: &str) -> Option<(f64, &str)> {
    let (above, rest) = text.split_once('/')?;
    let end = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
    let (above, below) = (above.parse::<u32>().ok()?, rest[..end].parse::<u32>().ok()?);
    Some((f64::from(above) / f64::from(below), rest[end..].trim()))
}

fn decimal(text: &str) -> Result<(f64, &str), &'static str> {
    let digits_end = text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    let (digits, rest) = text.split_at(digits_end.unwrap_or(text.len()));
    let exponent = rest.strip_prefix(['e', 'E']).map_or(0, |after| {
        let unsigned = after.strip_prefix(['+', '-']).unwrap_or(after);
        let count = unsigned.bytes().take_while(u8::is_ascii_digit).count();
        if count == 0 { 0 } else { rest.len() - unsigned.len() + count }
    });
    if let Some((before, after)) = digits.split_once(',') {
        let thousands =
            after.len() == 3 && (1..=3).contains(&before.len()) && !before.starts_with('0');
        if thousands || after.contains([',', '.']) || before.contains('.') {
            return Err("is ambiguous: write a point for decimals, and no thousands separator");
        }
    }
    let number = format!("{}{}", digits.replace(',', "."), &rest[..exponent]).parse();
    Ok((number.map_err(|_| "does not begin with a number")?, &rest[exponent..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_as_people_type_them() {
        // Factors from NIST Special Publication 811.
        let length = Dimension::LENGTH;
        for (text, si, dimension) in [
            ("6 in", 0.1524, length),
            ("6in", 0.1524, length),
            ("6\"", 0.1524, length),
            ("6”", 0.1524, length),
            ("2'-6\"", 0.762, length),
            ("-2' 6\"", -0.762, length),
            ("5 ft 3 1/2 in", 1.6129, length),
            ("3/4\"", 0.01905, length),
            ("152,4 mm", 0.1524, length),
            ("0,125 m", 0.125, length),
            ("−50\u{a0}MM", -0.05, length),
            ("1e-3 m", 0.001, length),
            ("2 ft2", 0.185_806_08, Dimension::AREA),
            ("3 m³", 3.0, Dimension::VOLUME),
            ("2.4 kN/m2", 2400.0, Dimension::PRESSURE),
            ("50 psf", 2394.013, Dimension::PRESSURE),
            ("180°", std::f64::consts::PI, Dimension::ANGLE),
            ("25 %", 0.25, Dimension::NONE),
        ] {
            let found = parse_quantity(text).unwrap();
            assert!((found.0 / si - 1.0).abs() < 1e-6 && found.1 == dimension, "{text}: {found:?}");
        }
    }

    #[test]
    fn doubtful_quantities_are_refused_with_the_cause() {
        for (text, cause) in [
            ("1,234 mm", "ambiguous"),
            ("1.234,5 mm", "ambiguous"),
            ("mm", "does not begin with a number"),
            ("3 furlong", "unknown unit `furlong`"),
            ("1/0 in", "not finite"),
            ("1 m/", "not a unit"),
        ] {
            assert!(parse_quantity(text).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn every_printed_dimension_reads_back() {
        for n in 1..5i32.pow(4) {
            let power = |i: usize| if i < 4 { (n / 5i32.pow(i as u32) % 5 - 2) as i8 } else { 0 };
            let dimension = Dimension(std::array::from_fn(power));
            assert_eq!(
                parse_quantity(&format!("2 {dimension}")),
                Ok((2.0, dimension)),
                "{dimension}"
            );
        }
    }
}
