//! Dimensions, units, and quantities as people type them.

mod dimension;
mod quantity;
mod unit;

pub use dimension::Dimension;
pub use quantity::parse_quantity;
pub use unit::Unit;
