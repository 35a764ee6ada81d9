//! The kernel against closed forms, seeded properties and a peer.

mod curves;
mod geomdl;
mod knowledge;
mod surfaces;

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use perspect_nurbs::{NurbsCurve, NurbsSurface, make};
use perspect_sdk::Point;

const CENTER: Point = Point::new(1.0, -2.0, 0.5);
const AXIS: Point = Point::new(2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0);
/// At a right angle to `AXIS`.
const ACROSS: Point = Point::new(3.0 / 7.0, -6.0 / 7.0, 2.0 / 7.0);

#[track_caller]
fn near(found: Point, expected: Point, tolerance: f64) {
    assert!(found.distance(expected) <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn shares(steps: u32) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |i| f64::from(i) / f64::from(steps))
}

fn random_point(rng: &mut Rng) -> Point {
    Point::new(rng.f64(), rng.f64(), rng.f64()) * 4.0 - 2.0
}

/// A rational curve over 0 to 1, clamped or not, some with double knots.
fn random_curve(rng: &mut Rng) -> NurbsCurve {
    let degree = rng.usize(1..=5);
    let (count, clamped) = (degree + rng.usize(1..6), rng.bool());
    let mut knots = vec![0.0];
    for i in 1..=count + degree {
        let outer = i <= degree || i > count;
        let double = degree > 1 && i == degree + 2 && i < count && rng.bool();
        knots.push(knots[i - 1] + if outer && clamped || double { 0.0 } else { 0.1 + rng.f64() });
    }
    let (a, b) = (knots[degree], knots[count]);
    NurbsCurve {
        degree: degree as u32,
        knots: knots.iter().map(|knot| (knot - a) / (b - a)).collect(),
        points: (0..count).map(|_| random_point(rng)).collect(),
        weights: (0..count).map(|_| 0.5 + 1.5 * rng.f64()).collect(),
    }
}

fn bezier(points: &[[f64; 2]]) -> NurbsCurve {
    NurbsCurve {
        degree: points.len() as u32 - 1,
        knots: [vec![0.0; points.len()], vec![1.0; points.len()]].concat(),
        points: points.iter().map(|&[x, y]| Point::new(x, y, 0.0)).collect(),
        weights: vec![1.0; points.len()],
    }
}

/// (s², s³) for s from -1 to 2, with its cusp at t = 1/3.
fn cusped() -> NurbsCurve {
    bezier(&[[1.0, -1.0], [-1.0, 2.0], [0.0, -4.0], [4.0, 8.0]])
}

fn revolved(profile: &NurbsCurve) -> NurbsSurface {
    make::revolve(profile, CENTER, AXIS, 0.0, TAU)
}

/// Of radius 2.
fn sphere() -> NurbsSurface {
    revolved(&make::arc(CENTER, 2.0 * ACROSS, 2.0 * AXIS, -PI / 2.0, PI / 2.0))
}

/// Of radii 3 and 1.
fn torus() -> NurbsSurface {
    revolved(&make::arc(CENTER + 3.0 * ACROSS, ACROSS, AXIS, 0.0, TAU))
}

/// Of radius 2 and height 3.
fn cylinder(degree: usize) -> NurbsSurface {
    make::extrude(&make::circle(CENTER, AXIS, 2.0, degree).unwrap(), 3.0 * AXIS)
}

/// Of radius 3 and height 4.
fn cone() -> NurbsSurface {
    revolved(&make::line(CENTER + 3.0 * ACROSS, CENTER + 4.0 * AXIS))
}
