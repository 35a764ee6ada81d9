//! NURBS curves and surfaces: evaluation, refinement, construction, tessellation and projection.
//!
//! Every function takes NURBS whose knots, points and weights fit their degree, as those in a
//! valid [`perspect_sdk::Feature`] do. Parameters outside a domain are moved to its nearer end.

pub mod basis;
mod closest;
mod curve;
mod knowledge;
pub mod make;
mod quadrature;
mod spline;
mod surface;
mod tessellate;

pub use curve::Curve;
pub use knowledge::{curve_feature, project, surface_feature};
pub use perspect_sdk::{NurbsCurve, NurbsSurface};
pub use surface::Surface;
