//! Splits a STEP file into entities and their arguments. Comments and `\X` escapes are not read.

use std::collections::BTreeMap;

use perspect_sdk::prelude::*;

/// Each entity's class and arguments, by its number with the `#`.
pub struct File<'a>(BTreeMap<&'a str, (&'a str, Vec<&'a str>)>);

#[derive(Clone, Copy)]
pub struct Entity<'a> {
    pub id: &'a str,
    pub class: &'a str,
    arguments: &'a [&'a str],
    file: &'a File<'a>,
}

impl<'a> File<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        if !text.trim_end().ends_with("END-ISO-10303-21;") {
            bail!("the file is truncated, or is not STEP: it lacks END-ISO-10303-21");
        }
        let mut entities = BTreeMap::new();
        for statement in split(text, ';').filter(|statement| statement.starts_with('#')) {
            let (id, rest) = statement.split_once('=').unwrap_or((statement, ""));
            let Some(open) = rest.find('(') else { bail!("{id} has no arguments") };
            entities.insert(id.trim(), (rest[..open].trim(), list(&rest[open..]).collect()));
        }
        Ok(Self(entities))
    }

    pub fn all(&'a self, class: &'a str) -> impl Iterator<Item = Entity<'a>> {
        let found = self.0.iter().filter(move |(_, (own, _))| own.eq_ignore_ascii_case(class));
        found.map(|(id, (class, arguments))| Entity { id, class, arguments, file: self })
    }
}

impl<'a> Entity<'a> {
    /// An argument as written. One that is absent is `$`.
    pub fn raw(&self, index: usize) -> &'a str {
        self.arguments.get(index).copied().unwrap_or("$")
    }

    pub fn text(&self, index: usize) -> Result<String> {
        let inside = self.raw(index).strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        inside.map(|text| text.replace("''", "'")).ok_or_else(|| self.wrong(index, "a text"))
    }

    pub fn length(&self, index: usize) -> Result<f64> {
        let number = self.raw(index).parse().ok().filter(|&number| number > 0.0);
        number.ok_or_else(|| self.wrong(index, "a positive number"))
    }

    /// The coordinates of the point or direction that an argument refers to, or `default`.
    pub fn vector(&self, index: usize, default: Point) -> Result<Point> {
        let Some(vector) = self.optional(index)? else { return Ok(default) };
        match list(vector.raw(0)).map(str::parse).collect::<Result<Vec<_>, _>>().as_deref() {
            Ok(&[x, y]) => Ok(Point::new(x, y, 0.0)),
            Ok(&[x, y, z]) => Ok(Point::new(x, y, z)),
            _ => Err(vector.wrong(0, "two or three numbers")),
        }
    }

    pub fn child(&self, index: usize) -> Result<Self> {
        self.follow(self.raw(index))
    }

    pub fn optional(&self, index: usize) -> Result<Option<Self>> {
        (self.raw(index) != "$").then(|| self.child(index)).transpose()
    }

    pub fn children(&self, index: usize) -> Result<Vec<Self>> {
        list(self.raw(index)).map(|id| self.follow(id)).collect()
    }

    fn follow(&self, id: &'a str) -> Result<Self> {
        let Some((class, arguments)) = self.file.0.get(id) else {
            bail!("{} refers to `{id}`, which is not an entity of the file", self.id);
        };
        Ok(Self { id, class, arguments, file: self.file })
    }

    fn wrong(&self, index: usize, wanted: &str) -> Error {
        Error::new(format!("argument {} of {} is not {wanted}", index + 1, self.id))
    }
}

fn list(text: &str) -> impl Iterator<Item = &str> {
    split(text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text), ',')
}

/// Splits outside quotes and brackets.
fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut quoted, mut depth) = (false, 0);
    let parts = text.split(move |c| {
        match c {
            '\'' => quoted = !quoted,
            '(' if !quoted => depth += 1,
            ')' if !quoted => depth -= 1,
            _ => {}
        }
        c == separator && !quoted && depth == 0
    });
    parts.map(str::trim)
}
