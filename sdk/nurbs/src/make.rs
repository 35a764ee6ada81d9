//! Curves and surfaces from their defining data. New parameters run from 0 to 1.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, SQRT_2, TAU};

use perspect_sdk::glam::DVec2;
use perspect_sdk::{NurbsCurve, NurbsSurface, Point, Result, bail};

use crate::spline::Spline;
use crate::{Curve, basis};

pub fn line(a: Point, b: Point) -> NurbsCurve {
    polyline(&[a, b])
}

/// Straight spans through points, parametrised by length. Fewer than two make a curve of no length.
pub fn polyline(points: &[Point]) -> NurbsCurve {
    let mut points = points.to_vec();
    points.dedup();
    if points.len() < 2 {
        let points = vec![points.first().copied().unwrap_or_default(); 2];
        let knots = vec![0.0, 0.0, 1.0, 1.0];
        return NurbsCurve { degree: 1, knots, points, weights: vec![1.0; 2] };
    }
    let (mut knots, mut length) = (vec![0.0, 0.0], 0.0);
    for pair in points.windows(2) {
        length += pair[0].distance(pair[1]);
        knots.push(length);
    }
    knots.push(length);
    knots.iter_mut().for_each(|knot| *knot /= length);
    NurbsCurve { degree: 1, knots, weights: vec![1.0; points.len()], points }
}

/// `center + x cos a + y sin a` for `a` from `a0` to `a1`, at most a full turn either way.
pub fn arc(center: Point, x: Point, y: Point, a0: f64, a1: f64) -> NurbsCurve {
    let sweep = (a1 - a0).clamp(-TAU, TAU);
    let spans = ((sweep.abs() / FRAC_PI_2 - 1e-9).ceil() as usize).max(1);
    let half = sweep / (2 * spans) as f64;
    let weights: Vec<_> = (0..=2 * spans).map(|i| [1.0, half.cos()][i % 2]).collect();
    let point = |(i, weight): (usize, &f64)| {
        let (sin, cos) = (a0 + half * i as f64).sin_cos();
        center + (x * cos + y * sin) / *weight
    };
    let mut points: Vec<_> = weights.iter().enumerate().map(point).collect();
    if TAU - sweep.abs() < 1e-14 {
        points[2 * spans] = points[0];
    }
    let doubled = (0..=spans).flat_map(|i| [i as f64 / spans as f64; 2]);
    let knots = [0.0].into_iter().chain(doubled).chain([1.0]).collect();
    NurbsCurve { degree: 2, knots, points, weights }
}

/// A full circle, anticlockwise about `normal`, with positive weights: four quadratic spans, two
/// quartic spans or one quintic span. It starts towards x, or towards y if `normal` is near x.
pub fn circle(center: Point, normal: Point, radius: f64, degree: usize) -> Result<NurbsCurve> {
    let Some(normal) = normal.try_normalize() else { bail!("a circle's normal has no direction") };
    if !(radius > 0.0 && radius.is_finite()) {
        bail!("a circle's radius must be more than zero, not {radius} m");
    }
    let towards = if normal.x.abs() < 0.9 { Point::X } else { Point::Y };
    let x = towards.reject_from_normalized(normal).normalize() * radius;
    let y = normal.cross(x);
    let (knots, controls) = match degree {
        2 => return Ok(arc(center, x, y, 0.0, TAU)),
        4 => ([&[0.0; 5][..], &[0.5; 4], &[1.0; 5]].concat(), quartic_circle()),
        5 => ([[0.0; 6], [1.0; 6]].concat(), QUINTIC_CIRCLE.to_vec()),
        _ => bail!("a circle's degree must be 2, 4 or 5, not {degree}"),
    };
    Ok(NurbsCurve {
        degree: degree as u32,
        knots,
        points: controls.iter().map(|&[a, b, _]| center + x * a + y * b).collect(),
        weights: controls.iter().map(|control| control[2]).collect(),
    })
}

/// The unit circle as x, y and weight. No single span of lower degree has only positive weights.
const QUINTIC_CIRCLE: [[f64; 3]; 6] = [
    [1.0, 0.0, 1.0],
    [1.0, 4.0, 0.2],
    [-3.0, 2.0, 0.2],
    [-3.0, -2.0, 0.2],
    [1.0, -4.0, 0.2],
    [1.0, 0.0, 1.0],
];

/// Each half is z² / |z|² for a complex quadratic z that runs from 1 to i.
fn quartic_circle() -> Vec<[f64; 3]> {
    // This middle point makes the speed the same at the ends of a half as in its middle.
    let middle = DVec2::from_angle(FRAC_PI_4) * (34_f64.sqrt() - SQRT_2) / 4.0;
    let z = [DVec2::X, middle, DVec2::Y];
    let mut half = [Point::ZERO; 5];
    for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
        let share = basis::binomial(2, i) * basis::binomial(2, j) / basis::binomial(4, i + j);
        half[i + j] += share * z[i].rotate(z[j]).extend(z[i].dot(z[j]));
    }
    let turned = |sign: f64| half.map(|p| [sign * p.x / p.z, sign * p.y / p.z, p.z]);
    [&turned(1.0)[..], &turned(-1.0)[1..]].concat()
}

/// One curve through several in order, each with a share of the domain that follows its length.
/// Each must start where the last one ends: two ends that differ meet halfway.
pub fn join(curves: &[NurbsCurve]) -> Result<NurbsCurve> {
    let Some(degree) = curves.iter().map(|curve| curve.degree.max(1)).max() else {
        bail!("there are no curves to join");
    };
    let lengths: Vec<_> = curves.iter().map(Curve::length).collect();
    let total: f64 = lengths.iter().sum();
    let mut pieces = curves.iter().zip(lengths).filter(|(_, length)| *length > 1e-12 * total);
    let raised = |curve: &NurbsCurve| curve.elevate((degree - curve.degree) as usize);
    let Some((first, mut end)) = pieces.next() else { bail!("the curves to join have no length") };
    let mut joined = raised(first).with_domain(0.0, end);
    for (curve, length) in pieces {
        let next = raised(curve).with_domain(end, end + length);
        let last = joined.points.len() - 1;
        let scale = joined.weights[last] / next.weights[0];
        joined.points[last] = joined.points[last].midpoint(next.points[0]);
        joined.points.extend(&next.points[1..]);
        joined.weights.extend(next.weights[1..].iter().map(|weight| weight * scale));
        joined.knots.pop();
        joined.knots.extend(&next.knots[degree as usize + 1..]);
        end += length;
    }
    Ok(joined.with_domain(0.0, 1.0))
}

/// Gives curves one degree and one clamped knot vector from 0 to 1, and keeps their shapes.
pub fn compatible(curves: &mut [NurbsCurve]) {
    let degree = curves.iter().map(|curve| curve.degree).max().unwrap_or(1);
    for curve in curves.iter_mut() {
        *curve = curve.elevate((degree - curve.degree) as usize).with_domain(0.0, 1.0);
    }
    // Knots that differ only by rounding become one, or they would leave slivers of spans.
    let mut all: Vec<f64> = curves.iter().flat_map(|curve| curve.knots.clone()).collect();
    all.sort_by(f64::total_cmp);
    all.dedup_by(|next, kept| *next - *kept < 1e-13 && *next < 1.0);
    for knot in curves.iter_mut().flat_map(|curve| &mut curve.knots) {
        *knot = all[all.partition_point(|kept| kept <= knot).saturating_sub(1)];
    }
    let most = |t| curves.iter().map(|curve| basis::multiplicity(&curve.knots, t)).max();
    let wanted: Vec<_> = all.iter().map(|&t| (t, most(t).unwrap_or(0))).collect();
    for curve in curves {
        let mut spline = Spline::of(curve);
        for &(t, times) in &wanted {
            spline.saturate(t, times);
            // Where another curve is broken, this one repeats its point.
            for _ in basis::multiplicity(&spline.knots, t)..times {
                let at = spline.knots.partition_point(|&knot| knot < t);
                spline.points.insert(at, spline.points[at.saturating_sub(1)]);
                spline.knots.insert(at, t);
            }
        }
        if spline.knots.len() > curve.knots.len() {
            *curve = spline.into_curve();
        }
    }
}

/// The surface whose rows of control points are those of curves along u, made [`compatible`] if
/// they are not. `knots_v` holds `rows.len() + degree_v + 1` knots.
pub fn from_rows(rows: &[NurbsCurve], degree_v: usize, knots_v: Vec<f64>) -> Result<NurbsSurface> {
    if rows.len() <= degree_v {
        bail!("a surface of degree {degree_v} needs more than {} rows", rows.len());
    }
    let count = rows.len() + degree_v + 1;
    if knots_v.len() != count || !knots_v.is_sorted() {
        bail!("{} rows at degree {degree_v} need {count} knots in rising order", rows.len());
    }
    Ok(stack(rows.to_vec(), degree_v, knots_v))
}

/// A curve, along u, moved by `vector`, along v.
pub fn extrude(curve: &NurbsCurve, vector: Point) -> NurbsSurface {
    let points = curve.points.iter().map(|point| point + vector).collect();
    ruled(curve, &NurbsCurve { points, ..curve.clone() })
}

/// Straight lines, along v, from `a` to `b`.
pub fn ruled(a: &NurbsCurve, b: &NurbsCurve) -> NurbsSurface {
    stack(vec![a.clone(), b.clone()], 1, vec![0.0, 0.0, 1.0, 1.0])
}

/// A curve, along v, turned anticlockwise about an axis from the angle `a0` to `a1`, along u.
pub fn revolve(curve: &NurbsCurve, origin: Point, axis: Point, a0: f64, a1: f64) -> NurbsSurface {
    let axis = axis.normalize_or_zero();
    let row = |(&point, weight): (&Point, &f64)| {
        let x = (point - origin).reject_from_normalized(axis);
        let mut row = arc(point - x, x, axis.cross(x), a0, a1);
        row.weights.iter_mut().for_each(|own| *own *= weight);
        row
    };
    let rows = curve.points.iter().zip(&curve.weights).map(row).collect();
    stack(rows, curve.degree as usize, curve.knots.clone())
}

fn stack(mut rows: Vec<NurbsCurve>, degree_v: usize, knots_v: Vec<f64>) -> NurbsSurface {
    if rows.iter().any(|row| row.degree != rows[0].degree || row.knots != rows[0].knots) {
        compatible(&mut rows);
    }
    let order = || (0..rows[0].points.len()).flat_map(|i| rows.iter().map(move |row| (row, i)));
    NurbsSurface {
        degree_u: rows[0].degree,
        degree_v: degree_v as u32,
        knots_u: rows[0].knots.clone(),
        knots_v,
        points: order().map(|(row, i)| row.points[i]).collect(),
        weights: order().map(|(row, i)| row.weights[i]).collect(),
        trims: Vec::new(),
    }
}
