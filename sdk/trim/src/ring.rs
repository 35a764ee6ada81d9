//! Chains of curves in parameter space.

use perspect_nurbs::{Curve, basis, make};
use perspect_sdk::glam::DVec2;
use perspect_sdk::{Bounds, NurbsCurve, Point};

pub type Ring = Vec<NurbsCurve>;

pub fn ends(curve: &NurbsCurve) -> [Point; 2] {
    curve.domain().map(|t| curve.point(t))
}

/// From the start of a chain, which must have a curve, to its end.
pub fn travel(curves: &[NurbsCurve]) -> Point {
    ends(&curves[curves.len() - 1])[1] - ends(&curves[0])[0]
}

pub fn rectangle([[u0, u1], [v0, v1]]: [[f64; 2]; 2]) -> Ring {
    let corners = [[u0, v0], [u1, v0], [u1, v1], [u0, v1]].map(|[u, v]| Point::new(u, v, 0.0));
    (0..4).map(|i| make::line(corners[i], corners[(i + 1) % 4])).collect()
}

pub fn reversed(curves: &[NurbsCurve]) -> Ring {
    curves.iter().rev().map(Curve::reversed).collect()
}

/// The image under an affine map.
pub fn mapped(curves: &[NurbsCurve], map: impl Fn(Point) -> Point) -> Ring {
    let image = |curve: &NurbsCurve| NurbsCurve {
        points: curve.points.iter().map(|&point| map(point)).collect(),
        ..curve.clone()
    };
    curves.iter().map(image).collect()
}

pub fn shifted(curves: &[NurbsCurve], by: Point) -> Ring {
    mapped(curves, |point| point + by)
}

/// Joins each curve to the next: by moving its end if the gap is a speck of `size`, or by a line.
pub fn closed(curves: &[NurbsCurve], size: DVec2) -> Ring {
    let curves: Ring = mapped(curves, |p| p.with_z(0.0)).iter().map(Curve::clamped).collect();
    let mut joined = Ring::new();
    for (i, curve) in curves.iter().enumerate() {
        let (last, next) = (curve.points.len() - 1, curves[(i + 1) % curves.len()].points[0]);
        let mut curve = curve.clone();
        let gap = ((curve.points[last] - next).truncate() / size).length();
        let bridge = (gap > 1e-7).then(|| make::line(curve.points[last], next));
        if bridge.is_none() {
            curve.points[last] = next;
        }
        joined.push(curve);
        joined.extend(bridge);
    }
    joined
}

/// `each` even steps through every span, or one if it is straight, and the end.
pub fn steps(curve: &NurbsCurve, each: usize) -> Vec<f64> {
    divided(&breaks(curve), if curve.degree == 1 { 1 } else { each })
}

pub fn breaks(curve: &NurbsCurve) -> Vec<f64> {
    basis::breaks(&curve.knots, curve.degree as usize)
}

pub fn divided(breaks: &[f64], each: usize) -> Vec<f64> {
    let parts = |pair: &[f64]| {
        let (a, b) = (pair[0], pair[1]);
        (0..each).map(move |i| a + (b - a) * i as f64 / each as f64)
    };
    breaks.windows(2).flat_map(parts).chain(breaks.last().copied()).collect()
}

pub fn polygon(curves: &[NurbsCurve]) -> Vec<Point> {
    let points = |curve: &NurbsCurve| -> Vec<Point> {
        let each = (128 / breaks(curve).len()).clamp(4, 32);
        steps(curve, each).into_iter().map(|t| curve.point(t)).collect()
    };
    curves.iter().flat_map(points).collect()
}

/// Roughly the area within a loop: less than zero if it runs clockwise.
pub fn area(curves: &[NurbsCurve]) -> f64 {
    let points = polygon(curves);
    points.windows(2).map(|pair| (pair[0] - points[0]).cross(pair[1] - points[0]).z / 2.0).sum()
}

/// A box that holds the curves and is hardly larger.
pub fn bounds(curves: &[NurbsCurve]) -> Bounds {
    let hull = |curve: &NurbsCurve| -> Vec<Point> {
        if curve.degree == 1 || curve.points.len() > 64 {
            return curve.clamped().points;
        }
        steps(curve, 8).windows(2).flat_map(|pair| curve.part(pair[0], pair[1]).points).collect()
    };
    around(curves.iter().flat_map(hull))
}

pub fn around(points: impl IntoIterator<Item = Point>) -> Bounds {
    Bounds::around(points).unwrap_or(Bounds { min: Point::ZERO, max: Point::ZERO })
}

/// Whether coordinate `k` is the same all along a curve, to within a speck of `size`.
pub fn is_level(curve: &NurbsCurve, k: usize, size: DVec2) -> bool {
    curve.points.iter().all(|point| (point[k] - curve.points[0][k]).abs() <= 1e-9 * size[k])
}

/// The parameter between `a` and `b` at which coordinate `k` passes `level`.
pub fn crossing(curve: &NurbsCurve, [mut a, mut b]: [f64; 2], k: usize, level: f64) -> f64 {
    let below = curve.point(a)[k] < level;
    for _ in 0..44 {
        let middle = a.midpoint(b);
        if (curve.point(middle)[k] < level) == below { a = middle } else { b = middle }
    }
    a.midpoint(b)
}
