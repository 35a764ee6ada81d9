//! The convex hull in plan.

use perspect_sdk::{Point, Polyline};

use crate::by_position;
use crate::lines::{distance_to_segment, simplify};

/// The closed hull of the points in plan, anticlockwise from above, from its south-west corner.
///
/// Corners keep their heights; of points above one another, the highest is used. A corner that
/// stands out by less than `tolerance` is left out. Points in one straight line have no hull.
pub fn convex_hull_xy(points: impl IntoIterator<Item = Point>, tolerance: f64) -> Option<Polyline> {
    let mut points: Vec<Point> = points.into_iter().collect();
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut ring = half(points.iter());
    ring.extend(half(points.iter().rev()));

    // The point farthest from any other is a true corner, so simplifying may start there.
    let any = *ring.first()?;
    let reach = |i: &usize| plan(ring[*i]).distance_squared(plan(any));
    let corner = (0..ring.len()).max_by(|a, b| reach(a).total_cmp(&reach(b)))?;
    ring.rotate_left(corner);
    ring.push(ring[0]);
    let flat: Vec<Point> = ring.iter().copied().map(plan).collect();
    let mut ring: Vec<Point> = simplify(&flat, tolerance).into_iter().map(|i| ring[i]).collect();
    ring.pop();

    // Simplifying may have split at the middle of a side that runs parallel to its chord.
    let mut at = 0;
    while at < ring.len() && ring.len() >= 3 {
        let [before, here, after] =
            [ring.len() - 1, 0, 1].map(|step| plan(ring[(at + step) % ring.len()]));
        if distance_to_segment(here, [before, after]) <= tolerance {
            ring.remove(at);
        } else {
            at += 1;
        }
    }
    if ring.len() < 3 {
        return None;
    }
    for corner in &mut ring {
        *corner = highest_at(&points, *corner, tolerance);
    }
    let start = (0..ring.len()).min_by(|&a, &b| by_position(plan(ring[a]), plan(ring[b])))?;
    ring.rotate_left(start);
    ring.push(ring[0]);
    Some(Polyline::new(ring))
}

fn plan(point: Point) -> Point {
    point.with_z(0.0)
}

/// One half of Andrew's monotone chain, without its last point.
fn half<'a>(sorted: impl Iterator<Item = &'a Point>) -> Vec<Point> {
    let mut chain: Vec<Point> = Vec::new();
    for &point in sorted {
        while let [.., a, b] = chain[..]
            && (b - a).cross(point - a).z <= 0.0
        {
            chain.pop();
        }
        chain.push(point);
    }
    chain.pop();
    chain
}

fn highest_at(by_x: &[Point], corner: Point, tolerance: f64) -> Point {
    let window = by_x[by_x.partition_point(|p| p.x < corner.x - tolerance)..].iter();
    let above = window.take_while(|p| p.x <= corner.x + tolerance);
    let above =
        above.filter(|p| (p.y - corner.y).abs() <= tolerance && p.z > corner.z + 2.0 * tolerance);
    above.copied().max_by(|a, b| a.z.total_cmp(&b.z)).unwrap_or(corner)
}
