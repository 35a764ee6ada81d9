//! Perspectors that restate geometry in another form.

pub mod creases;
pub mod envelope;
pub mod vectors;
