//! Adaptive Gauss-Legendre integration.

/// The five-point rule on [-1, 1]: nodes and weights.
const RULE: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_08),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.906_179_845_938_664, 0.236_926_885_056_189_08),
];

/// The integral of a function that is smooth between `breaks`. An interval is halved, at most
/// `depth` times, until that changes it by less than `precision` of the whole.
pub fn integrate(f: &dyn Fn(f64) -> f64, breaks: &[f64], precision: f64, depth: u32) -> f64 {
    let spans: Vec<_> = breaks.windows(2).map(|s| (s[0], s[1], rule(f, s[0], s[1]))).collect();
    let error = precision * spans.iter().map(|span| span.2).sum::<f64>();
    spans.iter().map(|&span| refine(f, span, error, depth)).sum()
}

fn rule(f: &dyn Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    let half = (b - a) / 2.0;
    half * RULE.iter().map(|(x, weight)| weight * f(a + half * (1.0 + x))).sum::<f64>()
}

fn refine(f: &dyn Fn(f64) -> f64, (a, b, whole): (f64, f64, f64), error: f64, depth: u32) -> f64 {
    let middle = a.midpoint(b);
    let (left, right) = (rule(f, a, middle), rule(f, middle, b));
    if depth > 0 && (left + right - whole).abs() > error {
        refine(f, (a, middle, left), error, depth - 1)
            + refine(f, (middle, b, right), error, depth - 1)
    } else {
        left + right
    }
}
