//! A curve in homogeneous coordinates, where refinement is linear.

use perspect_sdk::glam::DVec4;
use perspect_sdk::{NurbsCurve, Point};

use crate::basis;

#[derive(Clone)]
pub struct Spline {
    pub degree: usize,
    pub knots: Vec<f64>,
    pub points: Vec<DVec4>,
}

pub fn lift(point: Point, weight: f64) -> DVec4 {
    (point * weight).extend(weight)
}

pub fn lower(point: DVec4) -> Point {
    point.truncate() / point.w
}

impl Spline {
    pub fn of(curve: &NurbsCurve) -> Self {
        let points = curve.points.iter().zip(&curve.weights).map(|(&p, &w)| lift(p, w)).collect();
        Self { degree: curve.degree as usize, knots: curve.knots.clone(), points }
    }

    pub fn into_curve(self) -> NurbsCurve {
        NurbsCurve {
            degree: self.degree as u32,
            knots: self.knots,
            points: self.points.iter().map(|&point| lower(point)).collect(),
            weights: self.points.iter().map(|point| point.w).collect(),
        }
    }

    /// Boehm's insertion, until `t` is a knot `wanted` times or as often as the degree.
    pub fn saturate(&mut self, t: f64, wanted: usize) {
        let p = self.degree;
        for _ in basis::multiplicity(&self.knots, t)..wanted.min(p) {
            let span = basis::span(&self.knots, p, t);
            self.points.insert(span, self.points[span]);
            for i in (span + 1 - p..=span).rev() {
                let width = self.knots[i + p] - self.knots[i];
                let share = if width > 0.0 { (t - self.knots[i]) / width } else { 0.0 };
                self.points[i] = self.points[i - 1] * (1.0 - share) + self.points[i] * share;
            }
            self.knots.insert(span + 1, t);
        }
    }

    /// The clamped piece between two parameters of the domain, `a < b`.
    pub fn part(mut self, a: f64, b: f64) -> Self {
        let p = self.degree;
        self.saturate(a, p);
        self.saturate(b, p);
        let after = self.knots.partition_point(|&knot| knot <= a);
        let before = self.knots.partition_point(|&knot| knot < b);
        Self {
            degree: p,
            knots: [&vec![a; p + 1], &self.knots[after..before], &vec![b; p + 1]].concat(),
            points: self.points[after - p - 1..before].to_vec(),
        }
    }

    /// A clamped spline one degree higher: each new point is a mean of the old blossom's values.
    pub fn elevated(&self) -> Self {
        let degree = self.degree + 1;
        let runs = self.knots.chunk_by(|a, b| a == b);
        let knots: Vec<f64> = runs.flat_map(|run| run.iter().chain(&run[..1])).copied().collect();
        let point = |support: &[f64]| {
            // Any span of the support gives the same point, and the widest rounds least.
            let widest = support.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            let span = basis::span(&self.knots, self.degree, widest.map_or(0.0, |span| span[0]));
            let without = |skipped| {
                let mut at = support[1..=degree].to_vec();
                at.remove(skipped);
                self.blossom(span, &at)
            };
            (0..degree).map(without).sum::<DVec4>() / degree as f64
        };
        Self { degree, points: knots.windows(degree + 2).map(point).collect(), knots }
    }

    /// The Bézier points of the span from `a` to `b`.
    pub fn bezier(&self, a: f64, b: f64) -> Vec<DVec4> {
        let (p, span) = (self.degree, basis::span(&self.knots, self.degree, a));
        (0..=p).map(|i| self.blossom(span, &[vec![a; p - i], vec![b; i]].concat())).collect()
    }

    fn blossom(&self, span: usize, at: &[f64]) -> DVec4 {
        let p = self.degree;
        let mut points = self.points[span - p..=span].to_vec();
        for (level, t) in at.iter().enumerate() {
            for i in (level + 1..=p).rev() {
                let (low, high) = (self.knots[span - p + i], self.knots[span + i - level]);
                let share = if high > low { (t - low) / (high - low) } else { 0.0 };
                points[i] = points[i - 1] * (1.0 - share) + points[i] * share;
            }
        }
        points[p]
    }
}
