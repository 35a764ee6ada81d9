//! The shortest distance between two geometries.

use perspect_sdk::{Bounds, Geometry, Mesh, Point};

use crate::index::Index;
use crate::lines::distance_to_segment;
use crate::triangle::{Triangle, area_vector, sides};

/// The shortest distance between the points, lines and meshes of two geometries, if it is at most
/// `reach`. It is zero if a solid of one holds a part of the other.
pub fn distance_within(first: &Geometry, second: &Geometry, reach: f64) -> Option<f64> {
    let (first_box, second_box) = (first.bounds()?, second.bounds()?);
    let close_to = |geometry, bounds: Bounds| -> Vec<Triangle> {
        let close = |t: &Triangle| Bounds::around(*t).is_some_and(|b| b.distance(&bounds) <= reach);
        triangles(geometry).filter(close).collect()
    };
    let (own, others) = (close_to(first, second_box), close_to(second, first_box));
    let index = Index::new(others.iter().copied());
    let mut least = f64::INFINITY;
    for triangle in own {
        for i in index.near(&triangle, least.min(reach)) {
            least = least.min(one_way(triangle, others[i])).min(one_way(others[i], triangle));
            if least == 0.0 {
                return Some(0.0);
            }
        }
    }
    if holds(first, second) || holds(second, first) {
        return Some(0.0);
    }
    (least <= reach).then_some(least)
}

/// Points and segments stand in as triangles with no area.
fn triangles(geometry: &Geometry) -> impl Iterator<Item = Triangle> {
    (geometry.points.iter().map(|&point| [point; 3]))
        .chain(geometry.lines.iter().flat_map(|line| line.segments()).map(|[a, b]| [a, b, b]))
        .chain(geometry.meshes.iter().flat_map(Mesh::corners))
}

/// The shortest distance from the sides of one triangle to another.
fn one_way(from: Triangle, to: Triangle) -> f64 {
    let [from, to] = [from, to].map(|triangle| triangle.map(|corner| corner - to[0]));
    let mut least = f64::INFINITY;
    for side in sides(from) {
        least = sides(to)
            .into_iter()
            .fold(least, |least, other| least.min(between_segments(side, other)));
    }
    let Some(normal) = area_vector(to).try_normalize() else { return least };
    let over =
        |point: Point| sides(to).iter().all(|&[a, b]| (b - a).cross(point - a).dot(normal) > 0.0);
    for [a, b] in sides(from) {
        let (here, there) = (a.dot(normal), b.dot(normal));
        if here * there < 0.0 && over(a + (b - a) * (here / (here - there))) {
            return 0.0;
        }
        if over(a) {
            least = least.min(here.abs());
        }
    }
    least
}

/// From the start of the first segment or a point inside it. The next side covers its end.
fn between_segments([a, b]: [Point; 2], [c, d]: [Point; 2]) -> f64 {
    let across = (b - a).cross(d - c);
    let share = (c - a).cross(d - c).dot(across) / across.length_squared();
    let from_start = distance_to_segment(a, [c, d]);
    if (0.0..=1.0).contains(&share) {
        from_start.min(distance_to_segment(a + (b - a) * share, [c, d]))
    } else {
        from_start
    }
}

/// Where no surfaces cross, one point of each part tells whether the part is inside.
fn holds(outer: &Geometry, inner: &Geometry) -> bool {
    let Some(bounds) = outer.bounds() else { return false };
    let samples = (inner.points.iter().copied())
        .chain(inner.lines.iter().filter_map(|line| line.points.first().copied()))
        .chain(
            inner.meshes.iter().filter_map(|mesh| mesh.corners().next().map(|corners| corners[0])),
        );
    let mut samples = samples.filter(|p| p.cmpge(bounds.min).all() && p.cmple(bounds.max).all());
    samples.any(|point| winding(outer, point).abs() > 0.75) && outer.volume() > 0.0
}

/// The solid angle of the meshes, in whole spheres, by Van Oosterom and Strackee's formula.
fn winding(geometry: &Geometry, point: Point) -> f64 {
    let half_angles = geometry.meshes.iter().flat_map(Mesh::corners).map(|corners| {
        let [a, b, c] = corners.map(|corner| (corner - point).normalize_or_zero());
        a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    });
    half_angles.sum::<f64>() / std::f64::consts::TAU
}
