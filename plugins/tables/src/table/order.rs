//! The order of rows.

use std::cmp::Ordering;

use perspect_sdk::prelude::*;

use super::cell::rounded;
use super::field::{Field, Row};

/// A row for each feature: by view, then name, then id.
pub fn features(views: &[View]) -> Vec<Row<'_>> {
    let rows = views.iter().flat_map(|view| {
        let mut features: Vec<_> = view.features.iter().collect();
        features.sort_by(|a, b| natural(&a.name, &b.name).then_with(|| a.id.cmp(&b.id)));
        features.into_iter().map(|feature| Row::Feature { view: &view.name, feature })
    });
    rows.collect()
}

/// Sorts by fields, each with whether it descends. Ties keep their order, and gaps go last.
pub fn sorted<'a>(rows: Vec<Row<'a>>, keys: &[(Field, bool)]) -> Vec<Row<'a>> {
    let with_values =
        |row: Row<'a>| (keys.iter().map(|(field, _)| row.get(field).into_owned()).collect(), row);
    let mut rows: Vec<(Vec<Value>, _)> = rows.into_iter().map(with_values).collect();
    rows.sort_by(|(a, _), (b, _)| {
        let orders = a.iter().zip(b).zip(keys).map(|((a, b), (_, descends))| {
            let order = if *descends { values(b, a) } else { values(a, b) };
            (*a == Value::Null).cmp(&(*b == Value::Null)).then(order)
        });
        orders.fold(Ordering::Equal, Ordering::then)
    });
    rows.into_iter().map(|(_, row)| row).collect()
}

/// Numbers, as they are written, come before text.
pub fn values(a: &Value, b: &Value) -> Ordering {
    let number = |value: &Value| {
        let dimension =
            if let Value::Quantity(_, dimension) = value { *dimension } else { Default::default() };
        value.as_f64().map(|si| (dimension, rounded(si, 1.0)))
    };
    match (number(a), number(b)) {
        (Some(a), Some(b)) => a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => natural(&a.to_string(), &b.to_string()),
    }
}

/// `B2` before `b3` before `B10`. Only equal texts tie.
pub fn natural(a: &str, b: &str) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// Each letter in lower case, and each run of digits as a `0` that carries its value.
fn pieces(mut text: &str) -> impl Iterator<Item = (char, usize, &str)> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let number = text[..digits].trim_start_matches('0');
        text = &text[digits.max(first.len_utf8())..];
        let letter = if digits > 0 { '0' } else { first.to_lowercase().next()? };
        Some((letter, number.len(), number))
    })
}

#[cfg(test)]
mod tests {
    use super::natural;

    #[test]
    fn names_sort_as_people_count() {
        let names = [
            "",
            "9",
            "10",
            "B",
            "B02",
            "B2",
            "B2-9",
            "B2-10",
            "b3",
            "B10",
            "B99999999999999999999999",
            "é",
        ];
        for (i, a) in names.iter().enumerate() {
            for (j, b) in names.iter().enumerate() {
                assert_eq!(natural(a, b), i.cmp(&j), "{a} and {b}");
            }
        }
    }
}
