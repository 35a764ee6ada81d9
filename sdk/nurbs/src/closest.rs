//! The nearest point of a curve or a surface, found by search.

use std::collections::VecDeque;

use perspect_sdk::glam::DVec4;
use perspect_sdk::{NurbsCurve, NurbsSurface, Point};

use crate::curve::{extent, within};
use crate::spline::{Spline, lower};
use crate::surface::grid;
use crate::{Curve, Surface, basis};

/// A span's parameters and its Bézier points.
pub type Piece = (f64, f64, Vec<DVec4>);

pub fn pieces(curve: &NurbsCurve) -> Vec<Piece> {
    let spline = Spline::of(curve);
    let breaks = basis::breaks(&curve.knots, spline.degree);
    breaks.windows(2).map(|s| (s[0], s[1], spline.bezier(s[0], s[1]))).collect()
}

/// Where searches on one curve start.
pub struct Samples {
    ts: Vec<f64>,
    points: Vec<Point>,
}

impl Samples {
    pub fn of(curve: &NurbsCurve) -> Self {
        let ts = basis::samples(&curve.knots, curve.degree, 2 * curve.degree as usize + 2);
        Self { points: ts.iter().map(|&t| curve.point(t)).collect(), ts }
    }

    pub fn longest_chord(&self) -> f64 {
        self.points.windows(2).map(|pair| pair[0].distance(pair[1])).fold(0.0, f64::max)
    }

    /// Newton's method from every sample that is nearer than its neighbours, and at most `margin`
    /// further than the nearest: for smooth curves.
    pub fn newton(&self, curve: &NurbsCurve, p: Point, margin: f64) -> (f64, Point) {
        let far: Vec<_> = self.points.iter().map(|point| point.distance(p)).collect();
        let limit = far.iter().copied().fold(f64::INFINITY, f64::min) + margin;
        (0..far.len())
            .filter(|&i| far[i] <= limit && around(i, far.len()).all(|other| far[i] <= far[other]))
            .map(|i| polish(curve, p, self.ts[i]))
            .min_by(|a, b| a.1.distance(p).total_cmp(&b.1.distance(p)))
            .unwrap_or((self.ts[0], self.points[0]))
    }

    /// Halves Bézier pieces, and drops those whose hull is no nearer than a point already seen.
    /// It follows no tangent until the end, so cusps and uneven speeds do not mislead it.
    pub fn subdivision(&self, curve: &NurbsCurve, spans: &[Piece], p: Point) -> (f64, Point) {
        // Seen from the centre of a circle, no piece can be dropped.
        const MOST_HALVINGS: usize = 4096;
        let mut best = self.newton(curve, p, f64::INFINITY);
        let mut pieces: VecDeque<_> = spans.iter().cloned().collect();
        let slack = 1e-12 * extent(&curve.points);
        for _ in 0..MOST_HALVINGS + 64 * pieces.len() {
            let Some((a, b, points)) = pieces.pop_front() else { break };
            let chord = [lower(points[0]), lower(points[curve.degree as usize])];
            let off = |point: Point| point.distance(on_segment(chord, point));
            let width = points.iter().map(|&point| off(lower(point))).fold(0.0, f64::max);
            let has_hull = points.iter().all(|point| point.w * points[0].w > 0.0);
            let middle = a.midpoint(b);
            if (has_hull && off(p) - width >= best.1.distance(p) - slack)
                || middle <= a
                || middle >= b
            {
                continue;
            }
            let (left, right) = halve(points);
            if lower(right[0]).distance(p) < best.1.distance(p) - slack {
                best = polish(curve, p, middle);
            }
            pieces.extend([(a, middle, left), (middle, b, right)]);
        }
        best
    }
}

pub fn on_segment([a, b]: [Point; 2], p: Point) -> Point {
    a.lerp(b, within((p - a).dot(b - a) / a.distance_squared(b), [0.0, 1.0]))
}

/// Where searches on one surface start.
pub struct Grid {
    us: Vec<f64>,
    vs: Vec<f64>,
    points: Vec<Vec<Point>>,
    /// The two at the ends of u, then those at the ends of v.
    edges: Vec<(NurbsCurve, Samples)>,
}

impl Grid {
    pub fn of(surface: &NurbsSurface) -> Self {
        let [us, vs] = grid(surface, 12, 36).map(|ts| {
            // The middles of cells, since at a pole on the edge nothing says which way to leave.
            let middles: Vec<_> = ts.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
            if middles.is_empty() { ts } else { middles }
        });
        let row = |&u: &f64| {
            let curve = surface.iso_u(u);
            vs.iter().map(|&v| curve.point(v)).collect()
        };
        let [across_u, across_v] = surface.domain();
        let edges = [across_u.map(|u| surface.iso_u(u)), across_v.map(|v| surface.iso_v(v))];
        let edges = edges.into_iter().flatten().map(|edge| {
            let samples = Samples::of(&edge);
            (edge, samples)
        });
        Self { points: us.iter().map(row).collect(), edges: edges.collect(), us, vs }
    }

    /// Descends from the nearest samples that are nearer than their neighbours, and from each edge.
    pub fn newton(&self, surface: &NurbsSurface, p: Point) -> ([f64; 2], Point) {
        const STARTS: usize = 8;
        let Self { us, vs, points, edges } = self;
        let far: Vec<Vec<f64>> =
            points.iter().map(|row| row.iter().map(|point| point.distance(p)).collect()).collect();
        let lowest = |&(i, j): &(usize, usize)| {
            around(i, us.len()).all(|k| far[i][j] <= far[k][j])
                && around(j, vs.len()).all(|l| far[i][j] <= far[i][l])
        };
        let cells = (0..us.len()).flat_map(|i| (0..vs.len()).map(move |j| (i, j)));
        let mut starts: Vec<_> = cells.filter(lowest).collect();
        starts.sort_by(|a, b| far[a.0][a.1].total_cmp(&far[b.0][b.1]));
        let [across_u, across_v] = surface.domain();
        let along = |i: usize| edges[i].1.newton(&edges[i].0, p, f64::INFINITY).0;
        let inner = starts.iter().take(STARTS).map(|&(i, j)| [us[i], vs[j]]);
        (inner.chain([0, 1].map(|i| [across_u[i], along(i)])))
            .chain([0, 1].map(|i| [along(2 + i), across_v[i]]))
            .map(|start| descend(surface, p, start))
            .min_by(|a, b| a.1.distance(p).total_cmp(&b.1.distance(p)))
            .unwrap_or(([us[0], vs[0]], points[0][0]))
    }
}

/// Newton's method, with steps along u or v alone where an edge or a crease blocks it.
pub fn descend(surface: &NurbsSurface, p: Point, guess: [f64; 2]) -> ([f64; 2], Point) {
    let domain = surface.domain();
    let inside = |at: [f64; 2]| [0, 1].map(|k| within(at[k], domain[k]));
    let point = |[u, v]: [f64; 2]| surface.point(u, v);
    let mut at = inside(guess);
    for _ in 0..64 {
        let d = surface.derivatives(at[0], at[1], 2);
        let (here, r) = (d[0][0], d[0][0] - p);
        let slope = [d[1][0].dot(r), d[0][1].dot(r)];
        let (uu, vv) = (bend(d[1][0], d[2][0], r), bend(d[0][1], d[0][2], r));
        let mut uv = d[1][0].dot(d[0][1]) + d[1][1].dot(r);
        if uv * uv >= uu * vv {
            uv = uv.signum() * 0.9 * (uu * vv).sqrt();
        }
        let both = [uv * slope[1] - vv * slope[0], uv * slope[0] - uu * slope[1]];
        let both = both.map(|x| x / (uu * vv - uv * uv));
        let attempt = |step: [f64; 2]| {
            let step = [0, 1].map(|k| bounded(step[k], domain[k]));
            let mut from = at;
            for k in 0..2 {
                let (leaving, mut across) = (usize::from(step[k] > 0.0), from);
                across[k] = domain[k][1 - leaving];
                let at_edge = step[k] != 0.0 && at[k] == domain[k][leaving];
                if at_edge && point(across).distance(here) <= noise(here, p) {
                    from = across;
                }
            }
            halvings()
                .map(|share| inside([0, 1].map(|k| from[k] + share * step[k])))
                .map(|next| (next, point(next)))
                .take_while(|(_, there)| there.distance(here) > noise(here, p))
                .find(|&(_, there)| nearer(p, here, there))
        };
        let steps = [both, [-slope[0] / uu, 0.0], [0.0, -slope[1] / vv]];
        let reached = steps.into_iter().filter_map(attempt);
        let gain = |there: Point| (there - here).dot(there - p + r);
        // Gains within rounding of each other tie, and the full step comes first.
        let tie = noise(here, p) * r.length();
        match reached.reduce(|a, b| if gain(b.1) < gain(a.1) - tie { b } else { a }) {
            Some((next, _)) => at = next,
            None => break,
        }
    }
    (at, point(at))
}

fn polish(curve: &NurbsCurve, p: Point, mut t: f64) -> (f64, Point) {
    let domain = curve.domain();
    for _ in 0..32 {
        let d = curve.derivatives(t, 2);
        let step = bounded(-d[1].dot(d[0] - p) / bend(d[1], d[2], d[0] - p), domain);
        let reached = halvings()
            .map(|share| within(t + share * step, domain))
            .map(|next| (next, curve.point(next)))
            .take_while(|(_, there)| there.distance(d[0]) > noise(d[0], p))
            .find(|&(_, there)| nearer(p, d[0], there));
        let Some((next, _)) = reached else { break };
        t = next;
    }
    (t, curve.point(t))
}

/// The second derivative of half the squared distance, kept positive so that steps go downhill.
fn bend(first: Point, second: Point, offset: Point) -> f64 {
    (first.length_squared() + second.dot(offset)).abs().max(1e-6 * first.length_squared())
}

fn bounded(step: f64, [a, b]: [f64; 2]) -> f64 {
    if step.is_finite() { within(step, [(a - b) / 4.0, (b - a) / 4.0]) } else { 0.0 }
}

/// Lets through the last steps of Newton's method, whose gain is lost in rounding.
fn nearer(p: Point, here: Point, there: Point) -> bool {
    let allowance = if there.distance(here) < 1e7 * noise(here, p) { noise(here, p) } else { 0.0 };
    there.distance(p) < here.distance(p) + allowance
}

/// How much rounding may move a point.
fn noise(here: Point, p: Point) -> f64 {
    8.0 * f64::EPSILON * (here.length() + p.length())
}

fn halvings() -> impl Iterator<Item = f64> {
    (0..40).map(|i| 0.5_f64.powi(i))
}

fn around(i: usize, count: usize) -> impl Iterator<Item = usize> {
    i.saturating_sub(1)..count.min(i + 2)
}

/// De Casteljau's split at the middle.
fn halve(mut points: Vec<DVec4>) -> (Vec<DVec4>, Vec<DVec4>) {
    let mut left = Vec::with_capacity(points.len());
    for last in (0..points.len()).rev() {
        left.push(points[0]);
        for i in 0..last {
            points[i] = points[i].midpoint(points[i + 1]);
        }
    }
    (left, points)
}
