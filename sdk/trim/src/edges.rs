//! Loose edges in space: joining them into loops, and telling seams from true edges.

use perspect_nurbs::Curve;
use perspect_sdk::{NurbsCurve, Point, Result, bail};

use crate::{Face, ring};

/// Joins curves end to end, in any order and direction. Each loop runs as its first curve does.
pub fn chain(mut curves: Vec<NurbsCurve>, tolerance: f64) -> Result<Vec<Vec<NurbsCurve>>> {
    let mut loops = Vec::new();
    while let Some(first) = curves.pop() {
        let [start, mut end] = ring::ends(&first);
        let mut chain = vec![first];
        while end.distance(start) > tolerance {
            let gaps = curves.iter().enumerate().flat_map(|(i, curve)| {
                let [head, tail] = ring::ends(curve).map(|at| at.distance(end));
                [(head, i, false), (tail, i, true)]
            });
            // A curve is turned only where none runs the right way.
            let near = gaps.filter(|gap| gap.0 <= tolerance);
            let Some((_, i, turn)) = near.min_by(|a, b| a.2.cmp(&b.2).then(a.0.total_cmp(&b.0)))
            else {
                bail!("the curves do not close: nothing goes on from {end:.6} m");
            };
            let next = if turn { curves.swap_remove(i).reversed() } else { curves.swap_remove(i) };
            end = ring::ends(&next)[1];
            chain.push(next);
        }
        loops.push(chain);
    }
    Ok(loops)
}

impl Face {
    /// The loops in space without their seams and poles: where the face really ends.
    pub fn free_edges(&self, tolerance: f64) -> Result<Vec<Vec<NurbsCurve>>> {
        let outlined = Self { surface: self.surface.clone(), loops: self.outline() };
        chain(split_seams(&outlined.boundary(tolerance), tolerance).0, tolerance)
    }
}

/// The edges that occur once, and the middles of those that occur twice. Points are left out.
pub fn split_seams(loops: &[Vec<NurbsCurve>], tolerance: f64) -> (Vec<NurbsCurve>, Vec<Point>) {
    let size = |edge: &NurbsCurve| ring::around(edge.points.iter().copied()).size().length();
    let edges = loops.iter().flatten().filter(|edge| size(edge) > 1e-3 * tolerance);
    let edges: Vec<_> = edges.map(|edge| (edge, ring::ends(edge))).collect();
    let (mut free, mut seams) = (Vec::new(), Vec::new());
    for (i, &(edge, [from, to])) in edges.iter().enumerate() {
        let ([a, b], near) = (edge.domain(), tolerance.min(1e-4 * size(edge)));
        let inner = [0.5, 0.2, 0.9].map(|share| edge.point(a + share * (b - a)));
        let twin = edges.iter().enumerate().any(|(j, &(other, [start, end]))| {
            i != j
                && from.distance(end).max(to.distance(start)) <= near
                && inner.iter().all(|&p| other.closest(p).1.distance(p) <= near)
        });
        if twin { seams.push(inner[0]) } else { free.push(edge.clone()) }
    }
    (free, seams)
}
