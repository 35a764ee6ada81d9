//! The same curve at another degree.

use perspect_nurbs::Curve;
use perspect_sdk::prelude::*;

use super::entity::{self, Made, only, subject};
use super::follow;
use crate::Construction;

makes_curves! {
    /// Raises the degree of each curve, as far as `max_degree` allows. Its shape stays the same.
    ///
    /// ```toml example
    /// params = { by = 2 }
    /// [[given]]
    /// lines = [[[0, 0, 0], [3, 0, 0], [3, 4, 0]]]
    /// [[expect]]
    /// attributes = { "knowledge.degree" = 3 }
    /// length = 7
    /// ```
    #[operator(inputs = ["curves"])]
    pub struct ElevateDegree {
        /// By how much.
        #[param(default = 1)]
        by: usize,
    }
}

impl Construction for ElevateDegree {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Made {
        let curve = entity::curve(subject(inputs)?)?;
        let by = self.by.min(self.max_degree.saturating_sub(curve.degree as usize));
        only(self.entity(curve.elevate(by))?)
    }
}

makes_curves! {
    /// Approximates each curve at a lower degree, adding knots until it is within the tolerance.
    ///
    /// A curve whose degree is low enough already keeps its form.
    ///
    /// ```toml example
    /// params = { degree = 2 }
    /// [[given]]
    /// lines = [[[0, 0, 0], [3, 0, 0], [3, 4, 0]]]
    /// [[expect]]
    /// attributes = { "knowledge.degree" = 1 }
    /// length = 7
    /// ```
    #[operator(inputs = ["curves"])]
    pub struct ReduceDegree {
        /// The degree to come down to.
        degree: usize,
    }
}

impl Construction for ReduceDegree {
    const VERSION: u32 = 1;
    const EACH: bool = true;

    fn build(&self, inputs: &[Vec<&Feature>]) -> Made {
        let mut curve = entity::curve(subject(inputs)?)?;
        let degree = self.degree.min(self.max_degree);
        if curve.degree as usize > degree {
            curve = follow::at_degree(&curve, degree, self.tolerance.0)?;
        }
        only(self.entity(curve)?)
    }
}
