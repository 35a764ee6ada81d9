//! Projection that chooses its algorithm from what a feature knows about itself.

use perspect_sdk::{Feature, NurbsCurve, NurbsSurface, Point, Value};

use crate::curve::extent;
use crate::knowledge::shape_of;
use crate::recognise::Shape;
use crate::{Curve, Surface, closest};

/// Where a definition is checked against its NURBS, as shares of the domain. The feature may have
/// been moved or cut since the definition was written.
const CHECKS: [f64; 5] = [0.0, 0.19, 0.47, 0.83, 1.0];

/// The nearest point on a feature's curves, surfaces and points, if it has any.
///
/// A recognised shape has a closed form. A curve that is known to be regular and nearly uniform
/// gets Newton's method, and any other the slower search of [`Curve::closest`].
pub fn project(feature: &Feature, p: Point) -> Option<Point> {
    let geometry = &feature.geometry;
    let shape = shape_of(feature);
    let on_curve = |curve| {
        shape.and_then(|shape| exactly_on_curve(shape, curve, p)).unwrap_or_else(|| {
            let alone = geometry.curves.len() == 1;
            if alone && is_regular(feature) {
                closest::by_newton(curve, p).1
            } else {
                curve.closest(p).1
            }
        })
    };
    let closed =
        geometry.surfaces.len() == 1 && feature.get("knowledge.closed") == Some(&Value::Bool(true));
    let on_surface = |surface| {
        let exact = shape.and_then(|shape| exactly_on_surface(shape, surface, closed, p));
        exact.unwrap_or_else(|| surface.closest(p).1)
    };
    (geometry.curves.iter().map(on_curve))
        .chain(geometry.surfaces.iter().map(on_surface))
        .chain(geometry.points.iter().copied())
        .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
}

fn is_regular(feature: &Feature) -> bool {
    let factor = feature.get("knowledge.parametrisation_factor").and_then(Value::as_f64);
    let harmless = |flaw: &Value| matches!(flaw.as_str(), Some("seam" | "multiple-knots"));
    let flaws = feature.get("knowledge.irregularities");
    factor.is_some_and(|factor| factor <= 0.4)
        && matches!(flaws, Some(Value::List(flaws)) if flaws.iter().all(harmless))
}

fn exactly_on_curve(shape: Shape, curve: &NurbsCurve, p: Point) -> Option<Point> {
    let [a, b] = curve.domain();
    let points = CHECKS.map(|share| curve.point(a + share * (b - a)));
    let tolerance = 1e-9 * extent(&points);
    let near = |a: Point, b: Point| a.distance(b) <= tolerance;
    let whole = match shape {
        Shape::Line { start, end } | Shape::Arc { start, end, .. } => {
            near(start, points[0]) && near(end, points[4])
        }
        Shape::Circle { .. } => near(points[0], points[4]),
        _ => false,
    };
    (whole && shape.fits(&points, tolerance)).then(|| shape.foot(p))
}

/// The foot on the unbounded shape, if that is on the part of it that the surface covers.
fn exactly_on_surface(
    shape: Shape,
    surface: &NurbsSurface,
    closed: bool,
    p: Point,
) -> Option<Point> {
    let [[u0, u1], [v0, v1]] = surface.domain();
    let at = |i: usize| [u0 + CHECKS[i % 5] * (u1 - u0), v0 + CHECKS[(i + i / 5) % 5] * (v1 - v0)];
    let points: [Point; 10] = std::array::from_fn(|i| surface.point(at(i)[0], at(i)[1]));
    let tolerance = 1e-9 * extent(&points);
    if !shape.fits(&points, tolerance) {
        return None;
    }
    let foot = shape.foot(p);
    let covered = closed || surface.closest_from(foot, at(2)).1.distance(foot) <= tolerance;
    covered.then_some(foot)
}
