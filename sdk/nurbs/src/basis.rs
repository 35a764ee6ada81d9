//! B-spline basis functions.

/// The index of the knot that starts the span holding `t`. The domain's end is in the last span.
pub fn span(knots: &[f64], degree: usize, t: f64) -> usize {
    let count = knots.len() - degree - 1;
    let t = t.max(knots[degree]);
    degree + knots[degree + 1..count].partition_point(|&knot| knot <= t && knot < knots[count])
}

/// The `degree + 1` functions that are not zero in `span`, from that of point `span - degree` on.
pub fn values(knots: &[f64], degree: usize, span: usize, t: f64) -> Vec<f64> {
    derivative(knots, degree, span, t, 0)
}

/// The derivative of this order of each of [`values`].
pub fn derivative(knots: &[f64], degree: usize, span: usize, t: f64, order: usize) -> Vec<f64> {
    let mut row = vec![0.0; degree + 1];
    if order > degree {
        return row;
    }
    row[0] = 1.0;
    for level in 1..=degree {
        let mut carried = 0.0;
        for (i, value) in row[..level].iter_mut().enumerate() {
            let (low, high) = (knots[span + 1 + i - level], knots[span + 1 + i]);
            let share = if high > low { *value / (high - low) } else { 0.0 };
            // Cox and de Boor's recurrence, differentiated in its last `order` levels.
            let (own, next) = if level + order > degree {
                (-(level as f64), level as f64)
            } else {
                (high - t, t - low)
            };
            *value = carried + own * share;
            carried = next * share;
        }
        row[level] = carried;
    }
    row
}

/// The distinct knots of the domain, its ends included.
pub fn breaks(knots: &[f64], degree: usize) -> Vec<f64> {
    let mut breaks = knots[degree..knots.len() - degree].to_vec();
    breaks.dedup();
    breaks
}

pub(crate) fn domain(knots: &[f64], degree: u32) -> [f64; 2] {
    [knots[degree as usize], knots[knots.len() - degree as usize - 1]]
}

pub(crate) fn multiplicity(knots: &[f64], t: f64) -> usize {
    knots.partition_point(|&knot| knot <= t) - knots.partition_point(|&knot| knot < t)
}

/// `each` even steps through every span, and the end of the domain.
pub(crate) fn samples(knots: &[f64], degree: u32, each: usize) -> Vec<f64> {
    let breaks = breaks(knots, degree as usize);
    let steps = |pair: &[f64]| {
        let (a, b) = (pair[0], pair[1]);
        (0..each).map(move |i| a + (b - a) * i as f64 / each as f64)
    };
    breaks.windows(2).flat_map(steps).chain(breaks.last().copied()).collect()
}

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}
