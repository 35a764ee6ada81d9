//! Lists of numbers as one little-endian byte string, for `#[serde(with = "packed")]`.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serializer};

use crate::Point;

pub trait Packed: Sized {
    const SIZE: usize;
    fn write(&self, to: &mut [u8]);
    fn read(from: &[u8]) -> Self;
}

pub fn serialize<T: Packed, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let mut bytes = vec![0; items.len() * T::SIZE];
    items.iter().zip(bytes.chunks_exact_mut(T::SIZE)).for_each(|(item, to)| item.write(to));
    serializer.serialize_bytes(&bytes)
}

pub fn deserialize<'de, T: Packed, D: Deserializer<'de>>(from: D) -> Result<Vec<T>, D::Error> {
    let bytes = <&serde_bytes::Bytes>::deserialize(from)?;
    if bytes.len() % T::SIZE != 0 {
        return Err(D::Error::invalid_length(bytes.len(), &"a whole number of packed items"));
    }
    Ok(bytes.chunks_exact(T::SIZE).map(T::read).collect())
}

impl Packed for f64 {
    const SIZE: usize = 8;

    #[inline]
    fn write(&self, to: &mut [u8]) {
        to[..8].copy_from_slice(&self.to_le_bytes());
    }

    #[inline]
    fn read(from: &[u8]) -> Self {
        Self::from_le_bytes(word(from))
    }
}

impl Packed for Point {
    const SIZE: usize = 24;

    #[inline]
    fn write(&self, to: &mut [u8]) {
        (0..3).for_each(|i| self[i].write(&mut to[8 * i..]));
    }

    #[inline]
    fn read(from: &[u8]) -> Self {
        Self::from_array(std::array::from_fn(|i| f64::read(&from[8 * i..])))
    }
}

impl Packed for [u32; 3] {
    const SIZE: usize = 12;

    #[inline]
    fn write(&self, to: &mut [u8]) {
        (0..3).for_each(|i| to[4 * i..][..4].copy_from_slice(&self[i].to_le_bytes()));
    }

    #[inline]
    fn read(from: &[u8]) -> Self {
        std::array::from_fn(|i| u32::from_le_bytes(word(&from[4 * i..])))
    }
}

#[inline]
fn word<const N: usize>(from: &[u8]) -> [u8; N] {
    let mut word = [0; N];
    word.copy_from_slice(&from[..N]);
    word
}
