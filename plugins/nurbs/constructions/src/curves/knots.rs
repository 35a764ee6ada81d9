//! The same curve on other knots.

use perspect_nurbs::Curve;
use perspect_sdk::NurbsCurve;
use perspect_sdk::glam::DVec4;
use perspect_sdk::prelude::*;

use super::entity::{self, Made, only, subject};
use super::follow::{self, subdivide};
use super::stations::Stations;
use crate::Construction;

makes_curves! {
    /// Adds knots to each curve, and as many control points. Its shape stays the same.
    ///
    /// ```toml example
    /// params = { at = [0.25, 0.5] }
    /// [[given]]
    /// lines = [[[0, 0, 0], [4, 0, 0]]]
    /// [[expect]]
    /// attributes = { "knowledge.control_points" = 4 }
    /// length = 4
    /// ```
    #[operator(inputs = ["curves"])]
    pub struct InsertKnots {
        /// The parameters, between the curve's ends.
        at: Vec<f64>,
        /// How often to insert each. No knot comes to repeat more often than the degree.
        #[param(default = 1)]
        times: usize,
    }
}

impl Construction for InsertKnots {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Made {
        let mut curve = entity::curve(subject(inputs)?)?;
        let [start, end] = curve.domain();
        for &t in &self.at {
            if t <= start || t >= end {
                bail!("{t} is not between the curve's ends, at {start} and {end}");
            }
            let repeats = curve.knots.iter().filter(|&&knot| knot == t).count();
            let room = (curve.degree as usize).saturating_sub(repeats);
            curve = curve.insert_knot(t, self.times.min(room));
        }
        only(self.entity(curve)?)
    }
}

makes_curves! {
    /// Removes every knot that each curve can lose while it stays within the tolerance.
    ///
    /// ```toml example
    /// [[given]]
    /// lines = [[[0, 0, 0], [1, 0, 0], [2, 0, 0], [2, 1, 0]]]
    /// [[expect]]
    /// attributes = { "knowledge.control_points" = 3 }
    /// length = 3
    /// ```
    #[operator(inputs = ["curves"])]
    pub struct RemoveKnots {}
}

impl Construction for RemoveKnots {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Made {
        let original = entity::curve(subject(inputs)?)?;
        let degree = original.degree as usize;
        let mut spans = original.knots.clone();
        spans.dedup();
        let samples = subdivide(&spans, 4 * degree);
        let mut curve = original.clone();
        for index in (degree + 1..original.points.len()).rev() {
            let last = curve.knots.partition_point(|&knot| knot <= curve.knots[index]) - 1;
            let Some(fewer) = without_knot(&curve, last) else { continue };
            let changed = curve.knots[last - degree]..=curve.knots[last + degree];
            let close = |&t: &f64| fewer.point(t).distance(original.point(t)) <= self.tolerance.0;
            if samples.iter().filter(|t| changed.contains(t)).all(close) {
                curve = fewer;
            }
        }
        only(self.entity(curve)?)
    }
}

/// Undoes the insertion of the knot whose last repeat is at `index`, working in from both sides.
fn without_knot(curve: &NurbsCurve, index: usize) -> Option<NurbsCurve> {
    let (degree, t) = (curve.degree as usize, curve.knots[index]);
    let repeats = curve.knots.iter().filter(|&&knot| knot == t).count();
    if repeats > degree {
        return None;
    }
    let share = |i: usize| (t - curve.knots[i]) / (curve.knots[i + degree + 1] - curve.knots[i]);
    let mut net: Vec<DVec4> =
        curve.points.iter().zip(&curve.weights).map(|(point, &w)| point.extend(1.0) * w).collect();
    let (first, last) = (index - degree, index - repeats);
    let middle = first.midpoint(last);
    for i in first..middle {
        net[i] = (net[i] - net[i - 1] * (1.0 - share(i))) / share(i);
    }
    for i in (middle + 1..=last).rev() {
        net[i] = (net[i] - net[i + 1] * share(i)) / (1.0 - share(i));
    }
    net.remove(middle);
    let mut knots = curve.knots.clone();
    knots.remove(index);
    net.iter().all(|point| point.w > 0.0).then(|| NurbsCurve {
        degree: curve.degree,
        knots,
        points: net.iter().map(|point| point.truncate() / point.w).collect(),
        weights: net.iter().map(|point| point.w).collect(),
    })
}

makes_curves! {
    /// Gives each curve another parameter: a new range, the other direction, or an even speed.
    ///
    /// ```toml example
    /// params = { reverse = true, arc_length = true }
    /// [[given]]
    /// lines = [[[0, 0, 0], [3, 4, 0]]]
    /// [[expect]]
    /// attributes = { "definition.start" = [3, 4, 0], "definition.end" = [0, 0, 0] }
    /// length = 5
    /// ```
    #[operator(inputs = ["curves"])]
    pub struct Reparametrise {
        /// The parameters of its ends.
        #[param(default = [0, 1])]
        domain: [f64; 2],
        /// Whether it runs the other way.
        #[param(default = false)]
        reverse: bool,
        /// Whether the parameter keeps pace with the length. This approximates, to the tolerance.
        #[param(default = false)]
        arc_length: bool,
    }
}

impl Construction for Reparametrise {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Made {
        let [start, end] = self.domain;
        if start >= end {
            bail!("`domain` must rise");
        }
        let mut curve = entity::curve(subject(inputs)?)?;
        if self.arc_length {
            let stations = Stations::new(&curve);
            let mut runs = follow::smooth_runs(&curve);
            runs.iter_mut().flatten().for_each(|t| *t = stations.distance(*t));
            runs.iter_mut().for_each(Vec::dedup);
            runs.retain(|run| run.len() > 1);
            let degree = if curve.degree == 1 { 1 } else { self.max_degree.min(3) };
            let at = |distance| curve.point(stations.parameter(distance));
            curve = follow::path(at, &runs, degree, self.tolerance.0)?;
        }
        if self.reverse {
            curve = curve.reversed();
        }
        only(self.entity(curve.with_domain(start, end))?)
    }
}
