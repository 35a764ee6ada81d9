//! Curves and points that lie on surfaces.

use perspect_nurbs::{Surface, curve_feature};
use perspect_sdk::prelude::*;
use serde::Deserialize;

use super::entity::{curves, numbered, surfaces};
use super::{march, pierce};
use crate::Construction;

/// Takes the exact curve of each surface along which `u` or `v` is constant.
///
/// ```toml example
/// params = { v = 0.25 }
/// [[given]]
/// polygons = [[[0, 0, 0], [8, 0, 0], [4, 4, 0], [0, 4, 0]]]
/// [[expect]]
/// length = 7
/// bbox = [0, 1, 0, 7, 1, 0]
/// ```
#[derive(Deserialize, Params)]
#[operator(inputs = ["surfaces"])]
pub struct IsoCurve {
    /// The constant `u`, from 0 at one edge to 1 at the other.
    u: Option<f64>,
    /// The constant `v`, from 0 at one edge to 1 at the other.
    v: Option<f64>,
    /// The distance within which two points are one.
    #[param(setting, default = "0.1 mm")]
    tolerance: Length,
    /// How far the tessellation may stray from the exact shape.
    #[param(setting, default = "0.1 mm")]
    deflection: Length,
}

impl Construction for IsoCurve {
    const VERSION: u32 = 1;
    const ALTERNATIVES: &[&str] = &["intersect-surfaces"];
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Result<Vec<(String, Feature)>> {
        numbered(surfaces(&inputs[0])?.iter().map(|surface| {
            let [[u0, u1], [v0, v1]] = surface.domain();
            let curve = match (self.u, self.v) {
                (Some(u @ 0.0..=1.0), None) => surface.iso_u(u0 + u * (u1 - u0)),
                (None, Some(v @ 0.0..=1.0)) => surface.iso_v(v0 + v * (v1 - v0)),
                _ => bail!("give either `u` or `v`, between 0 and 1"),
            };
            if curve.points.iter().all(|p| p.distance(curve.points[0]) <= self.tolerance.0) {
                bail!("the surface shrinks to the point {:.4} there", curve.points[0]);
            }
            Ok(curve_feature(curve, self.deflection.0, self.tolerance.0))
        }))
    }
}

/// Finds the points where each curve meets the surfaces.
///
/// A curve that lies in a surface for part of its length gets a warning and no points.
///
/// ```toml example
/// [[given]]
/// lines = [[[0, 1, -1], [2, 1, 1], [2, 3, -3], [9, 9, -1], [9, 9, 1]]]
/// [[given]]
/// input = "surfaces"
/// polygons = [[[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0]]]
/// [[expect]]
/// points = [[1, 1, 0]]
/// [[expect]]
/// points = [[2, 1.5, 0]]
/// ```
#[derive(Deserialize, Params)]
#[operator(inputs = ["curves", "surfaces"])]
pub struct IntersectCurveSurface {
    /// The distance within which two points are one.
    #[param(setting, default = "0.1 mm")]
    tolerance: Length,
}

impl Construction for IntersectCurveSurface {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Result<Vec<(String, Feature)>> {
        let surfaces = surfaces(&inputs[1])?;
        let mut points = Vec::new();
        for curve in curves(&inputs[0])? {
            for surface in &surfaces {
                points.extend(pierce::pierce(&curve, surface, self.tolerance.0)?);
            }
        }
        numbered(points.into_iter().map(|point| {
            Ok(Feature {
                classes: vec!["Point".into()],
                geometry: point.into(),
                ..Feature::default()
            })
        }))
    }
}

/// Finds the curves in which each surface of `a` crosses those of `b`.
///
/// Each branch is a line, or a cubic within `tolerance` of both surfaces. Surfaces that only touch
/// or coincide get a warning. A loop much smaller than a 24th of both surfaces can be missed.
///
/// ```toml example
/// [[given]]
/// polygons = [[[0, 0, 0], [4, 0, 0], [4, 3, 0], [0, 3, 0]]]
/// [[given]]
/// input = "b"
/// polygons = [[[-4, -3, -1], [8, 6, -1], [8, 6, 1], [-4, -3, 1]]]
/// [[expect]]
/// length = 5
/// bbox = [0, 0, 0, 4, 3, 0]
/// ```
#[derive(Deserialize, Params)]
#[operator(inputs = ["a", "b"])]
pub struct IntersectSurfaces {
    /// The distance within which two points are one.
    #[param(setting, default = "0.1 mm")]
    tolerance: Length,
    /// How far the tessellation may stray from the exact shape.
    #[param(setting, default = "0.1 mm")]
    deflection: Length,
}

impl Construction for IntersectSurfaces {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Result<Vec<(String, Feature)>> {
        let others = surfaces(&inputs[1])?;
        let mut found = Vec::new();
        for a in surfaces(&inputs[0])? {
            for b in &others {
                found.extend(march::intersect([&a, b], self.tolerance.0)?);
            }
        }
        let (deflection, tolerance) = (self.deflection.0, self.tolerance.0);
        numbered(found.into_iter().map(|curve| Ok(curve_feature(curve, deflection, tolerance))))
    }
}
