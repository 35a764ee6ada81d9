//! Surfaces between lines.

use perspect_sdk::{Mesh, Point, Polyline};

use crate::lines::{point_at, stations};

/// The surface that a line sweeps when moved by `offset`. An anticlockwise loop swept up faces out.
pub fn extrude(line: &Polyline, offset: Point) -> Mesh {
    strip(line.points.iter().map(|&point| [point, point + offset]).collect())
}

/// The surface through the [`rulings`] of two lines.
pub fn ruled_surface(first: &Polyline, second: &Polyline) -> Mesh {
    strip(rulings(first, second))
}

/// Pairs the points of two lines: one to one if they have as many, and otherwise each with the
/// point at the same share of the other line's length.
pub fn rulings(first: &Polyline, second: &Polyline) -> Vec<[Point; 2]> {
    if first.points.len() == second.points.len() {
        return first.points.iter().zip(&second.points).map(|(&a, &b)| [a, b]).collect();
    }
    let lines = [first, second].map(|line| (line, line.length()));
    let mut shares = vec![0.0, 1.0];
    for (line, length) in lines.into_iter().filter(|&(_, length)| length > 0.0) {
        shares.extend(stations(line).map(|station| station / length));
    }
    shares.sort_by(f64::total_cmp);
    shares.dedup_by(|a, b| *a - *b < 1e-9);
    let ruling = |share: f64| {
        let [a, b] = lines.map(|(line, length)| point_at(line, share * length));
        Some([a?, b?])
    };
    shares.into_iter().filter_map(ruling).collect()
}

fn strip(rulings: Vec<[Point; 2]>) -> Mesh {
    let quads = (1..rulings.len() as u32).map(|i| 2 * i);
    let mut triangles: Vec<_> =
        quads.flat_map(|i| [[i - 2, i, i + 1], [i - 2, i + 1, i - 1]]).collect();
    let vertices = rulings.into_flattened();
    triangles.retain(|triangle| {
        let [a, b, c] = triangle.map(|i| vertices[i as usize]);
        a != b && b != c && c != a
    });
    Mesh { vertices, triangles }
}
