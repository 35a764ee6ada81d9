//! Finds the analytic shape that a NURBS has: each is fitted, then checked against every sample.

use std::f64::consts::TAU;

use perspect_sdk::glam::DMat3;
use perspect_sdk::{NurbsCurve, NurbsSurface, Point};

use crate::closest::on_segment;
use crate::curve::extent;
use crate::surface::grid;
use crate::{Curve, Surface, basis};

/// A shape must also fit to this share of its size, or everything small would be a line or a plane.
const RELATIVE: f64 = 1e-5;

/// An analytic curve or surface.
///
/// Directions are unit vectors. A cone's `axis` points from its apex into it, and its `angle` is
/// between the axis and its side.
#[derive(Debug, Clone, Copy)]
pub enum Shape {
    Line { start: Point, end: Point },
    Circle { center: Point, normal: Point, radius: f64 },
    Arc { center: Point, normal: Point, radius: f64, start: Point, end: Point },
    Plane { origin: Point, normal: Point },
    Cylinder { origin: Point, axis: Point, radius: f64 },
    Cone { apex: Point, axis: Point, angle: f64 },
    Sphere { center: Point, radius: f64 },
    Torus { center: Point, axis: Point, major_radius: f64, minor_radius: f64 },
}

impl Shape {
    /// The nearest point of the shape. A surface counts as whole and unbounded.
    pub fn foot(&self, p: Point) -> Point {
        match *self {
            Self::Line { start, end } => on_segment([start, end], p),
            Self::Circle { center, normal, radius } => center + radius * radial(p - center, normal),
            Self::Arc { center, normal, radius, start, end } => {
                let angle = |to: Point| turn(start - center, to - center, normal).rem_euclid(TAU);
                if angle(p) <= angle(end) {
                    Self::Circle { center, normal, radius }.foot(p)
                } else if start.distance(p) <= end.distance(p) {
                    start
                } else {
                    end
                }
            }
            Self::Plane { origin, normal } => p - normal * normal.dot(p - origin),
            Self::Cylinder { origin, axis, radius } => {
                origin + axis * axis.dot(p - origin) + radius * radial(p - origin, axis)
            }
            Self::Cone { apex, axis, angle } => {
                let side = axis * angle.cos() + radial(p - apex, axis) * angle.sin();
                apex + side * side.dot(p - apex).max(0.0)
            }
            Self::Sphere { center, radius } => {
                center + radius * (p - center).normalize_or(Point::X)
            }
            Self::Torus { center, axis, major_radius, minor_radius } => {
                let ring = center + major_radius * radial(p - center, axis);
                ring + minor_radius * (p - ring).normalize_or(axis)
            }
        }
    }

    pub(crate) fn fits(&self, points: &[Point], tolerance: f64) -> bool {
        points.iter().all(|&point| self.foot(point).distance(point) <= tolerance)
    }
}

pub fn curve(curve: &NurbsCurve, tolerance: f64) -> Option<Shape> {
    let samples = basis::samples(&curve.knots, curve.degree, 4 * curve.degree as usize + 4);
    let points: Vec<_> = samples.into_iter().map(|t| curve.point(t)).collect();
    let tolerance = tolerance.min(RELATIVE * extent(&points));
    let (start, end) = (points[0], points[points.len() - 1]);
    let run: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let line = Shape::Line { start, end };
    if start != end && line.fits(&points, tolerance) && run <= start.distance(end) + tolerance {
        return Some(line);
    }
    let [a, b, c] = spread(&points);
    let (ab, ac) = (b - a, c - a);
    let across = ab.cross(ac);
    let offset = (ab.length_squared() * ac - ac.length_squared() * ab).cross(across);
    let center = a + offset / (2.0 * across.length_squared());
    let (radius, normal) = (center.distance(a), across.try_normalize()?);
    let turns = || points.windows(2).map(|pair| turn(pair[0] - center, pair[1] - center, normal));
    let (sweep, travel) = (turns().sum::<f64>(), turns().map(f64::abs).sum::<f64>());
    let normal = normal * sweep.signum();
    let shape = if (TAU - sweep.abs()) * radius <= tolerance {
        Shape::Circle { center, normal, radius }
    } else {
        Shape::Arc { center, normal, radius, start, end }
    };
    let once = (travel - sweep.abs().min(TAU)) * radius <= tolerance;
    (once && shape.fits(&points, tolerance)).then_some(shape)
}

pub fn surface(surface: &NurbsSurface, tolerance: f64) -> Option<Shape> {
    let [us, vs] = grid(surface, 12, 36);
    let pairs = || us.iter().flat_map(|&u| vs.iter().map(move |&v| (u, v)));
    let points: Vec<_> = pairs().map(|(u, v)| surface.point(u, v)).collect();
    let tolerance = tolerance.min(RELATIVE * extent(&points));
    // Normals come from the inside, since those at the edges may be at poles.
    let [inner_u, inner_v] = [&us, &vs].map(|ts| ts.get(1..ts.len() - 1).unwrap_or_default());
    let rays: Vec<_> = (inner_u.iter().flat_map(|&u| inner_v.iter().map(move |&v| (u, v))))
        .map(|(u, v)| (surface.point(u, v), surface.normal(u, v)))
        .filter(|(_, normal)| normal.is_normalized())
        .collect();
    let &(first, normal) = rays.first()?;
    let normals: Vec<_> = rays.iter().map(|ray| ray.1).collect();
    let [n0, n1, n2] = spread(&normals);
    // The point nearest, in least squares, to all the lines or planes that `part` picks out.
    let meet = |part: &dyn Fn(Point) -> DMat3| {
        let matrix: DMat3 = rays.iter().map(|&(_, n)| part(n)).sum();
        let right: Point = rays.iter().map(|&(p, n)| part(n) * (p - first)).sum();
        (matrix.determinant() != 0.0).then(|| first + matrix.inverse() * right)
    };
    let plane = || Some(Shape::Plane { origin: points[0], normal });
    let sphere = || {
        let center = meet(&|n| DMat3::IDENTITY - outer(n))?;
        Some(Shape::Sphere { center, radius: center.distance(first) })
    };
    let cylinder = || {
        let axis = farthest(normals.iter().map(|n| n0.cross(*n)), Point::length).try_normalize()?;
        let axis = axis * axis.dot(points[points.len() - 1] - points[0]).signum();
        let middle = meet(&|n| DMat3::IDENTITY - outer(n))?;
        let origin = middle + axis * axis.dot(points[0] - middle);
        Some(Shape::Cylinder { origin, axis, radius: origin.distance(points[0]) })
    };
    let cone = || {
        let (apex, axis) = (meet(&outer)?, (n1 - n0).cross(n2 - n0).try_normalize()?);
        let side = farthest(points.iter().map(|point| point - apex), Point::length);
        let axis = axis * axis.dot(side).signum();
        Some(Shape::Cone { apex, axis, angle: axis.cross(side).length().atan2(axis.dot(side)) })
    };
    let (u, v) = (us[us.len() / 3], vs[vs.len() / 3]);
    let torus = |ring: NurbsCurve, tube: NurbsCurve| {
        let ((on_axis, axis, _), (on_ring, _, minor_radius)) =
            (circle(&ring, tolerance)?, circle(&tube, tolerance)?);
        let center = on_axis + axis * axis.dot(on_ring - on_axis);
        Some(Shape::Torus { center, axis, major_radius: center.distance(on_ring), minor_radius })
    };
    let round_u = || torus(surface.iso_v(v), surface.iso_u(u));
    let round_v = || torus(surface.iso_u(u), surface.iso_v(v));
    let fits: [&dyn Fn() -> Option<Shape>; 6] =
        [&plane, &cylinder, &sphere, &cone, &round_u, &round_v];
    fits.into_iter().filter_map(|fit| fit()).find(|shape| shape.fits(&points, tolerance))
}

/// The centre, normal and radius of a circle or an arc.
fn circle(of: &NurbsCurve, tolerance: f64) -> Option<(Point, Point, f64)> {
    match curve(of, tolerance)? {
        Shape::Circle { center, normal, radius } | Shape::Arc { center, normal, radius, .. } => {
            Some((center, normal, radius))
        }
        _ => None,
    }
}

/// Three of the points that make a large triangle.
fn spread(points: &[Point]) -> [Point; 3] {
    let a = points[0];
    let b = farthest(points.iter().copied(), |point| point.distance(a));
    [a, b, farthest(points.iter().copied(), |point| (point - a).cross(b - a).length())]
}

fn farthest(points: impl Iterator<Item = Point>, far: impl Fn(Point) -> f64) -> Point {
    points.max_by(|a, b| far(*a).total_cmp(&far(*b))).unwrap_or_default()
}

/// The direction from an axis to a point: any, if the point is on the axis.
pub fn radial(offset: Point, axis: Point) -> Point {
    let around = axis.cross(offset).try_normalize();
    let radial = around.and_then(|around| around.cross(axis).try_normalize());
    radial.unwrap_or_else(|| axis.any_orthonormal_vector())
}

/// The signed angle from one direction to another, seen along `normal`.
fn turn(from: Point, to: Point, normal: Point) -> f64 {
    from.cross(to).dot(normal).atan2(from.dot(to))
}

fn outer(n: Point) -> DMat3 {
    DMat3::from_cols(n * n.x, n * n.y, n * n.z)
}
