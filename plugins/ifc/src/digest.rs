//! Hashes a record with all that it refers to, whatever the records' numbers and order.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_128;

use crate::step::{Entity, Piece, StepFile};

const UNSEEN: u128 = 0;
const ON_PATH: u128 = 1;
/// The digest of every record from which references run in a circle. It covers none of their
/// content, so such a record must not be read.
const CIRCULAR: u128 = 2;
/// Chains of boolean operations run too deep for recursion alone.
const MAX_RECURSION: usize = 64;

/// The digests of a file's records, each computed when first asked for.
///
/// GlobalIds and owner histories are left out. So is the content of a rooted record that another
/// refers to: an element's digest does not cover its type or its neighbours.
pub struct Digests {
    known: Vec<Cell<u128>>,
    stack: RefCell<Vec<usize>>,
    buffer: RefCell<Vec<u8>>,
    /// The `#numbers` that records refer to and the file lacks, as far as they were met.
    pub missing: RefCell<BTreeSet<u64>>,
}

impl Digests {
    pub fn new(file: &StepFile) -> Self {
        let known = vec![Cell::new(UNSEEN); file.count()];
        Self { known, stack: <_>::default(), buffer: <_>::default(), missing: <_>::default() }
    }

    pub fn of(&self, entity: Entity) -> u128 {
        if self.known[entity.index].get() == UNSEEN {
            let (stack, buffer) = (&mut *self.stack.borrow_mut(), &mut *self.buffer.borrow_mut());
            stack.push(entity.index);
            while let Some(&top) = stack.last() {
                buffer.clear();
                self.settle(entity.file.at(top), stack, buffer, 0);
            }
        }
        self.known[entity.index].get()
    }

    pub fn is_circular(&self, entity: Entity) -> bool {
        self.of(entity) == CIRCULAR
    }

    /// Computes the digest of the record on top of the stack and takes it off. Where references run
    /// too deep, it leaves the path to the deepest record on the stack and returns false.
    fn settle(
        &self,
        entity: Entity,
        stack: &mut Vec<usize>,
        buffer: &mut Vec<u8>,
        depth: usize,
    ) -> bool {
        self.known[entity.index].set(ON_PATH);
        let (start, mut circular) = (buffer.len(), false);
        buffer.extend_from_slice(entity.keyword().as_bytes());
        buffer.push(b'(');
        for piece in entity.content().pieces() {
            match piece {
                Piece::Plain(bytes) => buffer.extend_from_slice(bytes),
                Piece::Text(text) => {
                    buffer.push(b'\'');
                    buffer.extend_from_slice(&(text.len() as u32).to_le_bytes());
                    buffer.extend_from_slice(text.as_bytes());
                }
                Piece::Missing(number) => {
                    self.missing.borrow_mut().insert(number);
                    buffer.push(b'?');
                }
                Piece::Reference(target) if target.class().rooted => buffer.push(b'@'),
                Piece::Reference(target) => {
                    if self.known[target.index].get() == UNSEEN {
                        stack.push(target.index);
                        if depth == MAX_RECURSION || !self.settle(target, stack, buffer, depth + 1)
                        {
                            return false;
                        }
                    }
                    let digest = self.known[target.index].get();
                    if matches!(digest, ON_PATH | CIRCULAR) {
                        circular = true;
                        buffer.push(b'!');
                    } else {
                        buffer.push(b'#');
                        buffer.extend_from_slice(&digest.to_le_bytes());
                    }
                }
            }
        }
        // An element whose shape is circular still has a name and attributes to cover.
        let lost = circular && !entity.class().rooted;
        self.known[entity.index].set(if lost { CIRCULAR } else { xxh3_128(&buffer[start..]) });
        buffer.truncate(start);
        stack.pop();
        true
    }
}
