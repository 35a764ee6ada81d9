//! Recovers what touches what from coordinates alone.

use perspect_sdk::Point;

use crate::by_position;
use crate::index::Index;
use crate::lines::{distance_to_segment, nearest_share};

/// Points that are more than a tolerance apart, in order of position.
pub struct Nodes {
    pub points: Vec<Point>,
    index: Index,
    tolerance: f64,
}

impl Nodes {
    /// Also returns the node that each point became.
    pub fn weld(points: &[Point], tolerance: f64) -> (Self, Vec<usize>) {
        let all = Index::new(points.iter().map(|&point| [point]));
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| by_position(points[a], points[b]));
        let (mut nodes, mut node_of) = (Vec::new(), vec![usize::MAX; points.len()]);
        for i in order {
            if node_of[i] != usize::MAX {
                continue;
            }
            for j in all.near(&[points[i]], tolerance) {
                if node_of[j] == usize::MAX && points[i].distance(points[j]) <= tolerance {
                    node_of[j] = nodes.len();
                }
            }
            nodes.push(points[i]);
        }
        let index = Index::new(nodes.iter().map(|&point| [point]));
        (Self { points: nodes, index, tolerance }, node_of)
    }

    /// The links into which the nodes that lie on an edge divide it, which undoes T-junctions.
    pub fn divide(&self, edge: [usize; 2]) -> Vec<[usize; 2]> {
        let ends = edge.map(|node| self.points[node]);
        let mut path: Vec<usize> = (self.index.near(&ends, self.tolerance))
            .filter(|node| !edge.contains(node))
            .filter(|&node| distance_to_segment(self.points[node], ends) <= self.tolerance)
            .collect();
        let share = |node: &usize| nearest_share(self.points[*node], ends);
        path.sort_by(|a, b| share(a).total_cmp(&share(b)));
        path.insert(0, edge[0]);
        path.push(edge[1]);
        path.windows(2).map(|pair| link([pair[0], pair[1]])).collect()
    }
}

/// An edge without its direction.
pub fn link([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}
