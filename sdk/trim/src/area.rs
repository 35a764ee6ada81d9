//! The area of a face, by Green's theorem: an integral along u, integrated round the loops.

use perspect_nurbs::{Curve, Surface};
use perspect_sdk::NurbsCurve;

use crate::chart::{affine, breaks_within, tangents};
use crate::{Face, ring};

/// The positive nodes of Gauss and Legendre's rule of eight points, with their weights.
const RULE: [[f64; 2]; 4] = [
    [0.183_434_642_495_649_8, 0.362_683_783_378_362],
    [0.525_532_409_916_329, 0.313_706_645_877_887_3],
    [0.796_666_477_413_626_7, 0.222_381_034_453_374_5],
    [0.960_289_856_497_536_3, 0.101_228_536_290_376_3],
];

impl Face {
    /// The area within the loops, from the surface itself and not from a mesh.
    pub fn area(&self) -> f64 {
        let surface = &self.surface;
        let Some(outer) = self.loops.first() else { return surface.area() };
        let (bounds, domain) = (ring::bounds(outer), surface.domain());
        let [us, vs] = [0, 1].map(|k| {
            let range = [bounds.min[k].max(domain[k][0]), bounds.max[k].min(domain[k][1])];
            breaks_within(surface, k, range)
        });
        // A single span of high degree may hold a whole circle.
        let us =
            ring::divided(&us, if us.len() > 4 { 1 } else { surface.degree_u.max(2) as usize - 1 });
        let flat = affine(surface).map(|[_, du, dv]| du.cross(dv).length());
        let element = |u: f64, v: f64| {
            let [_, du, dv] = tangents(surface, [u, v]);
            du.cross(dv).length()
        };
        let strip = |from: f64, u: f64, v: f64| -> f64 {
            if let Some(element) = flat {
                return element * (u - from);
            }
            let spans = us.windows(2).map(|s| [s[0].max(from), s[1].min(u)]).filter(|[a, b]| a < b);
            spans.map(|span| gauss(&|u| element(u, v), span)).sum()
        };
        let whole = gauss(&|v| strip(us[0], bounds.max.x, v), [vs[0], vs[vs.len() - 1]]);
        let along = |curve: &NurbsCurve, from: f64| -> f64 {
            let rate = |t: f64| {
                let d = curve.derivatives(t, 1);
                if d[1].y == 0.0 { 0.0 } else { strip(from, d[0].x, d[0].y) * d[1].y }
            };
            let spans = smooth_spans(curve, &vs);
            let refined = |s: &[f64]| {
                refine(&rate, [s[0], s[1]], gauss(&rate, [s[0], s[1]]), 1e-9 * whole.abs(), 5)
            };
            spans.windows(2).map(refined).sum()
        };
        let within = |curves: &Vec<NurbsCurve>| -> f64 {
            let from = ring::bounds(curves).min.x;
            curves.iter().map(|curve| along(curve, from)).sum()
        };
        self.loops.iter().map(within).sum::<f64>().max(0.0)
    }
}

/// A curve's knots, and where it crosses the surface's knots along v.
fn smooth_spans(curve: &NurbsCurve, vs: &[f64]) -> Vec<f64> {
    let mut ts = ring::breaks(curve);
    for pair in ring::steps(curve, 4).windows(2) {
        let [a, b] = [pair[0], pair[1]].map(|t| curve.point(t).y);
        let crossed = vs[1..vs.len() - 1].iter().filter(|&&v| a.min(b) < v && v <= a.max(b));
        ts.extend(crossed.map(|&v| ring::crossing(curve, [pair[0], pair[1]], 1, v)));
    }
    ts.sort_by(f64::total_cmp);
    ts
}

fn gauss(f: &dyn Fn(f64) -> f64, [a, b]: [f64; 2]) -> f64 {
    let (middle, half) = (a.midpoint(b), (b - a) / 2.0);
    half * RULE.iter().map(|[x, w]| w * (f(middle - half * x) + f(middle + half * x))).sum::<f64>()
}

fn refine(f: &dyn Fn(f64) -> f64, [a, b]: [f64; 2], rough: f64, slack: f64, depth: u32) -> f64 {
    let halves = [[a, a.midpoint(b)], [a.midpoint(b), b]].map(|half| (half, gauss(f, half)));
    let finer = halves[0].1 + halves[1].1;
    if depth > 0 && (finer - rough).abs() > slack {
        halves.iter().map(|&(half, rough)| refine(f, half, rough, slack, depth - 1)).sum()
    } else {
        finer
    }
}
