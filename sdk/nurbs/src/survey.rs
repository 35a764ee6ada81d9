//! How a NURBS is parametrised, how smooth it is, and where algorithms may stumble on it.

use std::collections::BTreeSet;

use perspect_sdk::{NurbsCurve, NurbsSurface, Point};

use crate::curve::extent;
use crate::surface::grid;
use crate::{Curve, Surface, basis};

/// Weights further apart than this crowd nearly all of a span into a sliver of its parameters.
const WEIGHT_RATIO: f64 = 1e3;

/// From the roughest to the smoothest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Continuity {
    Broken,
    Position,
    /// The tangent keeps its direction, but the speed jumps.
    Tangent,
    Derivatives(usize),
    Smooth,
}

pub struct Survey {
    /// (Dmax - Dmin) / Dmax of the first derivative's size: for a surface, the worse direction's.
    pub factor: f64,
    pub continuity: Continuity,
    pub irregularities: BTreeSet<&'static str>,
    /// The least and the greatest among samples: for a surface, of the principal curvatures' sizes.
    pub curvature: [f64; 2],
    pub closed: bool,
}

pub fn curve(curve: &NurbsCurve, tolerance: f64) -> Survey {
    let Trace { speed, continuity, mut irregularities } = trace(curve, 32);
    let closed = curve.is_closed(tolerance) && extent(&curve.points) > tolerance;
    irregularities.extend(closed.then_some("seam"));
    irregularities.extend(bad_weights(&curve.weights));
    let curvature = |t: f64| {
        let d = curve.derivatives(t, 2);
        let moving = d[1].length() > 1e-6 * speed[1];
        moving.then(|| d[1].cross(d[2]).length() / d[1].length().powi(3))
    };
    let samples = basis::samples(&curve.knots, curve.degree, 32);
    let curvature = range(samples.into_iter().filter_map(curvature));
    Survey { factor: factor(speed), continuity, irregularities, curvature, closed }
}

/// Surveys a surface through its iso-curves. It is closed if it has no edge but seams and poles.
pub fn surface(surface: &NurbsSurface, tolerance: f64) -> Survey {
    let mut survey = Survey {
        factor: 0.0,
        continuity: Continuity::Smooth,
        irregularities: bad_weights(&surface.weights).into_iter().collect(),
        curvature: principal_curvatures(surface),
        closed: true,
    };
    let small = tolerance.min(1e-5 * extent(&surface.points));
    let mut has_edges = [false; 2];
    let mut poles = [false; 2];
    for (k, surface) in [surface, &surface.transposed()].into_iter().enumerate() {
        let curves: Vec<_> = grid(surface, 4, 16)[1].iter().map(|&v| surface.iso_v(v)).collect();
        let collapsed = |curve: &NurbsCurve| extent(&curve.points) <= small;
        let mut speeds = Vec::new();
        for curve in &curves {
            if collapsed(curve) {
                survey.irregularities.insert("pole");
                speeds.push(0.0);
                continue;
            }
            let trace = trace(curve, 8);
            speeds.extend(trace.speed);
            survey.continuity = survey.continuity.min(trace.continuity);
            survey.irregularities.extend(trace.irregularities);
        }
        survey.factor = survey.factor.max(factor(range(speeds)));
        has_edges[k] = !curves.iter().all(|curve| curve.is_closed(small));
        survey.irregularities.extend((!has_edges[k]).then_some("seam"));
        poles[1 - k] = collapsed(&curves[0]) && collapsed(&curves[curves.len() - 1]);
    }
    survey.closed = (0..2).all(|k| !has_edges[k] || poles[k]);
    survey
}

/// What running along one curve shows.
struct Trace {
    speed: [f64; 2],
    continuity: Continuity,
    irregularities: BTreeSet<&'static str>,
}

fn trace(curve: &NurbsCurve, each: usize) -> Trace {
    let velocity = |t: f64| curve.derivatives(t, 1)[1];
    let [start, end] = curve.domain();
    let (mut speeds, mut irregularities) = (Vec::new(), BTreeSet::new());
    let breaks = basis::breaks(&curve.knots, curve.degree as usize);
    for span in breaks.windows(2) {
        let at = |i: usize| span[0] + (span[1] - span[0]) * i as f64 / each as f64;
        let at = |i: usize| at(i).min(span[1].next_down());
        let sampled: Vec<_> = (0..=each).map(|i| velocity(at(i)).length()).collect();
        let [least, most] = range(sampled.iter().copied());
        speeds.extend([least, most]);
        for i in 0..=each {
            let (before, after) = (i.saturating_sub(1), each.min(i + 1));
            // A zero between samples leaves a dip that is deep beside its neighbours.
            let dip = sampled[i] <= sampled[before].min(sampled[after])
                && sampled[i] < 0.9 * sampled[before].max(sampled[after]);
            if !dip {
                continue;
            }
            let t = lowest(|t| velocity(t).length(), at(before), at(after));
            speeds.push(velocity(t).length());
            if velocity(t).length() <= 1e-7 * most {
                let step = 1e-3 * (span[1] - span[0]);
                let inside = start < t - step && t + step < end;
                let turns = inside && velocity(t - step).dot(velocity(t + step)) < 0.0;
                irregularities.insert(if turns { "cusp" } else { "stationary-point" });
            }
        }
    }
    let mut continuity = Continuity::Smooth;
    for around in breaks.windows(3) {
        let (here, flaw) = joint(curve, around[1], around[2] - around[0]);
        continuity = continuity.min(here);
        irregularities.extend(flaw);
        if basis::multiplicity(&curve.knots, around[1]) > 1 {
            irregularities.insert("multiple-knots");
        }
    }
    Trace { speed: range(speeds), continuity, irregularities }
}

/// Compares the derivatives on the two sides of a knot, whose spans are `width` wide together.
fn joint(curve: &NurbsCurve, knot: f64, width: f64) -> (Continuity, Option<&'static str>) {
    let degree = curve.degree as usize;
    let [left, right] = [knot.next_down(), knot].map(|t| curve.derivatives(t, degree.max(1)));
    let scale = (left[1].length() + right[1].length()) * width + 1e-6 * extent(&curve.points);
    let differs = |&k: &usize| {
        let size = left[k].length() + right[k].length() + scale / width.powi(k as i32);
        left[k].distance(right[k]) > if k == 0 { 1e-7 * scale } else { 1e-7 * size }
    };
    let certain = (degree + 1).saturating_sub(basis::multiplicity(&curve.knots, knot));
    match (certain..=degree).find(differs) {
        None => (Continuity::Smooth, None),
        Some(0) => (Continuity::Broken, Some("gap")),
        Some(1) => match [left[1], right[1]].map(Point::normalize_or_zero) {
            [a, b] if a.distance(b) < 1e-6 => (Continuity::Tangent, None),
            [a, b] if a.distance(-b) < 1e-6 => (Continuity::Position, Some("cusp")),
            _ => (Continuity::Position, Some("corner")),
        },
        Some(k) => (Continuity::Derivatives(k - 1), None),
    }
}

fn principal_curvatures(surface: &NurbsSurface) -> [f64; 2] {
    let [us, vs] = grid(surface, 8, 24);
    let [width, height] = surface.domain().map(|[a, b]| b - a);
    let at = |(u, v): (f64, f64)| {
        let d = surface.derivatives(u, v, 2);
        let (e, f, g) = (d[1][0].length_squared(), d[1][0].dot(d[0][1]), d[0][1].length_squared());
        let normal = d[1][0].cross(d[0][1]);
        if normal.length() * width * height <= 1e-6 * (e * width * width + g * height * height) {
            return None;
        }
        // The shape operator in an orthonormal frame, where its eigenvalues round well.
        let [l, m, n] = [d[2][0], d[1][1], d[0][2]].map(|second| second.dot(normal.normalize()));
        let shear = f / e;
        let (a, b) = (l / e, (m - shear * l) / normal.length());
        let c = (n - 2.0 * shear * m + shear * shear * l) * e / normal.length_squared();
        let (mean, spread) = (a.midpoint(c), ((a - c) / 2.0).hypot(b));
        Some([(mean - spread).abs(), (mean + spread).abs()])
    };
    range(us.iter().flat_map(|&u| vs.iter().map(move |&v| (u, v))).filter_map(at).flatten())
}

fn bad_weights(weights: &[f64]) -> Option<&'static str> {
    let [least, most] = range(weights.iter().copied());
    (least <= 0.0 || most > WEIGHT_RATIO * least).then_some("bad-weights")
}

fn factor([least, most]: [f64; 2]) -> f64 {
    if most > 0.0 { (most - least) / most } else { 1.0 }
}

/// The least and the greatest of the finite values, or zeros if there are none.
fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|x| x.is_finite()).map(|x| [x, x]);
    finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
}

/// Where a function with one dip between `a` and `b` is lowest.
fn lowest(f: impl Fn(f64) -> f64, mut a: f64, mut b: f64) -> f64 {
    for _ in 0..36 {
        let (middle, step) = (a.midpoint(b), (b - a) / 64.0);
        if f(middle - step) < f(middle + step) { b = middle + step } else { a = middle - step }
    }
    a.midpoint(b)
}
