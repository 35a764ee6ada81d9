//! IFC4 files. `step`, `project`, `spatial` and `properties` serve any kind of model.

mod class;
mod elements;
mod nurbs;
mod project;
mod properties;
mod shape;
mod spatial;
mod step;

pub use elements::Ifc4;
