//! Parameter lines close enough together for any triangle within a cell to follow the surface.

use perspect_nurbs::{Curve, Surface};
use perspect_sdk::{NurbsSurface, Point};

use crate::chart::{breaks_within, direction};
use crate::ring;

pub struct Grid {
    /// The values of u, and of v. Every knot is among them.
    pub lines: [Vec<f64>; 2],
    /// Whether it is coarser than asked, to keep the number of cells down.
    pub capped: bool,
}

impl Grid {
    pub fn new(surface: &NurbsSurface, range: [[f64; 2]; 2], deflection: f64, most: f64) -> Self {
        let breaks = [0, 1].map(|k| breaks_within(surface, k, range[k]));
        // Two cells a span see a wave that the middle of one would miss.
        let least = [0, 1].map(|k| if direction(surface, k).1 > 1 { 2.0 } else { 1.0 });
        let mut counts = [0, 1].map(|k| vec![least[k]; breaks[k].len() - 1]);
        let cells =
            |counts: &[Vec<f64>; 2]| counts.iter().map(|c| c.iter().sum::<f64>()).product::<f64>();
        let lines = |counts: &[Vec<f64>; 2]| {
            [0, 1].map(|k| {
                let spans = breaks[k].windows(2).zip(&counts[k]);
                let mut lines: Vec<_> =
                    spans.flat_map(|(s, &n)| ring::divided(s, n as usize)).collect();
                lines.dedup();
                lines
            })
        };
        let most = most.max(cells(&counts));
        for round in 0..8 {
            let strains = strains(surface, &lines(&counts), &breaks, 0.9 * deflection);
            if strains.iter().flatten().all(|&strain| strain <= 1.0) {
                break;
            }
            // The first guesses, from few cells, are rough, and a count never comes down.
            let mut ease = if round == 0 { 0.7 } else { 1.02 };
            let grown = |ease: f64| {
                [0, 1].map(|k| {
                    let grow = |(&count, &strain): (&f64, &f64)| {
                        let wanted = (count * ease * strain.sqrt().min(1e4)).ceil();
                        if strain > 1.0 { wanted.max(count) } else { count }
                    };
                    counts[k].iter().zip(&strains[k]).map(grow).collect::<Vec<_>>()
                })
            };
            let capped = cells(&grown(ease)) > most;
            while cells(&grown(ease)) > most {
                ease *= 0.97;
            }
            counts = grown(ease);
            if capped {
                return Self { lines: lines(&counts), capped };
            }
        }
        Self { lines: lines(&counts), capped: false }
    }

    /// A value of parameter `k` in cells from the first line: a whole number if all but on a line.
    pub fn index(&self, k: usize, t: f64) -> f64 {
        let lines = &self.lines[k];
        let cell = lines[1..lines.len() - 1].partition_point(|&line| line <= t);
        let share = ((t - lines[cell]) / (lines[cell + 1] - lines[cell])).clamp(0.0, 1.0);
        cell as f64 + if (share - share.round()).abs() < 1e-7 { share.round() } else { share }
    }
}

/// For each span along u and along v, how many times too far its worst cell strays that way.
fn strains(
    surface: &NurbsSurface,
    lines: &[Vec<f64>; 2],
    breaks: &[Vec<f64>; 2],
    allowed: f64,
) -> [Vec<f64>; 2] {
    let [us, vs] = lines.each_ref().map(|lines| ring::divided(lines, 2));
    let column = |&u: &f64| {
        let curve = surface.iso_u(u);
        vs.iter().map(|&v| curve.point(v)).collect::<Vec<_>>()
    };
    let points: Vec<_> = us.iter().map(column).collect();
    let mut strains = breaks.each_ref().map(|breaks| vec![0.0_f64; breaks.len() - 1]);
    for i in (1..us.len()).step_by(2) {
        for j in (1..vs.len()).step_by(2) {
            let p = |a: usize, b: usize| points[i + a - 1][j + b - 1];
            let sags = [
                (0..3).map(|b| sag(p(0, b), p(1, b), p(2, b))).fold(0.0, f64::max),
                (0..3).map(|a| sag(p(a, 0), p(a, 1), p(a, 2))).fold(0.0, f64::max),
            ];
            // Each direction takes half of how far a diagonal is from the middle of the cell.
            let normal = (p(2, 2) - p(0, 0)).cross(p(0, 2) - p(2, 0)).normalize_or_zero();
            let twist = normal.dot((p(0, 0) - p(2, 0)) + (p(2, 2) - p(0, 2))).abs() / 8.0;
            for (k, t) in [us[i], vs[j]].into_iter().enumerate() {
                let share = allowed - (sags[1 - k] + twist).min(allowed / 2.0);
                let span = breaks[k][1..breaks[k].len() - 1].partition_point(|&knot| knot <= t);
                strains[k][span] = strains[k][span].max((sags[k] + twist) / share);
            }
        }
    }
    strains
}

/// How far `middle` is from the chord between the others.
pub fn sag(a: Point, middle: Point, b: Point) -> f64 {
    let share = (middle - a).dot(b - a) / a.distance_squared(b);
    (middle - a).distance((b - a) * if share > 0.0 { share.min(1.0) } else { 0.0 })
}
