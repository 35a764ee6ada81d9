//! A small, clean STEP file with only the records that one shape needs.
//!
//! ifc-lite sees nothing else. Records are numbered in the order in which they are met, and equal
//! ones are written once, so the text depends only on their digests: not on how the model was
//! numbered or saved, nor on what else it holds.

use std::collections::VecDeque;
use std::io::Write;

use ifc_lite_core::EntityDecoder;
use rustc_hash::FxHashMap;

use crate::model::Model;
use crate::step::{Entity, Piece};

pub struct Excerpt<'a> {
    model: &'a Model,
    text: Text,
    numbers: FxHashMap<u128, u32>,
    waiting: VecDeque<(u32, usize)>,
    count: u32,
}

#[derive(Default)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// Whether a reference led nowhere, and was written as null.
    pub incomplete: bool,
}

impl<'a> Excerpt<'a> {
    pub fn new(model: &'a Model) -> Self {
        let schema = model.file.schema.family;
        let header =
            format!("ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n");
        let text = Text { bytes: header.into_bytes(), incomplete: false };
        Self { model, text, numbers: FxHashMap::default(), waiting: VecDeque::new(), count: 0 }
    }

    /// Includes a record of the model and all that it refers to, and returns its number here.
    pub fn include(&mut self, entity: Entity) -> u32 {
        *self.numbers.entry(self.model.digests.of(entity)).or_insert_with(|| {
            self.count += 1;
            self.waiting.push_back((self.count, entity.index));
            self.count
        })
    }

    /// Adds a record written out, such as `IFCDIRECTION((0.,0.,1.))`, and returns its number.
    pub fn add(&mut self, record: &str) -> u32 {
        self.count += 1;
        let number = self.count;
        self.write(format_args!("#{number}={record};\n"));
        number
    }

    pub fn finish(mut self) -> Text {
        while let Some((number, index)) = self.waiting.pop_front() {
            self.copy(number, self.model.file.at(index));
        }
        self.text.bytes.extend_from_slice(b"ENDSEC;\nEND-ISO-10303-21;\n");
        self.text
    }

    fn copy(&mut self, number: u32, entity: Entity) {
        let root = if entity.class().rooted { "'',$," } else { "" };
        self.write(format_args!("#{number}={}({root}", entity.keyword()));
        for piece in entity.content().pieces() {
            match piece {
                Piece::Plain(bytes) => self.text.bytes.extend_from_slice(bytes),
                Piece::Text(text) => {
                    let text = text.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', " ");
                    self.write(format_args!("'{text}'"));
                }
                Piece::Reference(target)
                    if !target.class().rooted && !self.model.digests.is_circular(target) =>
                {
                    let number = self.include(target);
                    self.write(format_args!("#{number}"));
                }
                Piece::Reference(_) | Piece::Missing(_) => {
                    self.text.incomplete = true;
                    self.text.bytes.push(b'$');
                }
            }
        }
        self.text.bytes.extend_from_slice(b");\n");
    }

    fn write(&mut self, text: std::fmt::Arguments) {
        // Writing to memory cannot fail.
        let _ = self.text.bytes.write_fmt(text);
    }
}

/// Reads an excerpt in the model's units.
pub fn decoder<'a>(model: &Model, text: &'a [u8]) -> EntityDecoder<'a> {
    let mut decoder = EntityDecoder::with_index(text, ifc_lite_core::build_entity_index(text));
    decoder.seed_unit_scales(model.units.length, model.units.angle);
    decoder
}

/// A message of ifc-lite's without its `#numbers`, which are not those of the user's file.
pub fn plain(message: &str) -> String {
    let mut parts = message.split('#');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        text.trim_end().to_owned() + part.trim_start_matches(|c: char| c.is_ascii_digit())
    })
}
