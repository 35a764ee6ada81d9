//! A cubic spline through a path that can only be sampled.

use perspect_sdk::{NurbsCurve, Point};

/// Halves the spans between `breaks` until the cubic through four points of each `fits` the path.
pub fn cubic(
    path: impl Fn(f64) -> Point,
    breaks: &[f64],
    fits: impl Fn(Point, Point) -> bool,
) -> NurbsCurve {
    let (mut points, mut knots) = (vec![path(breaks[0])], vec![breaks[0]; 4]);
    let mut pending: Vec<_> = breaks.windows(2).rev().map(|s| (s[0], s[1], 0)).collect();
    // A path that jumps about would otherwise be halved everywhere.
    let mut halvings = 2000;
    while let Some((a, b, depth)) = pending.pop() {
        let at = |share: f64| path(a + share * (b - a));
        let (start, end) = (points[points.len() - 1], path(b));
        let [p, q, r] = [at(1.0 / 3.0), at(2.0 / 3.0), end].map(|point| point - start);
        let inner = [3.0 * p - 1.5 * q + r / 3.0, 3.0 * q - 1.5 * p - r * (5.0 / 6.0)];
        let bezier =
            |t: f64| start + 3.0 * t * (1.0 - t) * inner[0].lerp(inner[1], t) + t * t * t * r;
        if depth < 14 && halvings > 0 && ![0.5, 0.13, 0.87].iter().all(|&t| fits(bezier(t), at(t)))
        {
            pending.extend([(a.midpoint(b), b, depth + 1), (a, a.midpoint(b), depth + 1)]);
            halvings -= 1;
        } else {
            points.extend([start + inner[0], start + inner[1], end]);
            knots.extend([b; 3]);
        }
    }
    knots.push(breaks[breaks.len() - 1]);
    NurbsCurve { degree: 3, knots, weights: vec![1.0; points.len()], points }
}

/// How closely to follow a curve of this size near `place`: well within `tolerance`, and closely
/// enough for the areas of small faces, as far as rounding allows.
pub fn precision(size: f64, place: Point, tolerance: f64) -> f64 {
    (0.1 * tolerance).min(2e-7 * size).max(1e-10 * size).max(64.0 * f64::EPSILON * place.length())
}
