//! Carries a loop from space into a surface's parameters.

use perspect_nurbs::{Curve, Surface, make};
use perspect_sdk::{NurbsCurve, Point, Result, bail};

use crate::chart::{Chart, affine};
use crate::fit;
use crate::ring::{self, Ring};

/// A side of the domain that is one point: the parameter that is fixed on it, and at which end.
type Pole = (usize, usize);

/// An unbroken chain, which ends where it starts or whole turns from there. A point gives none.
pub fn pull(chart: &Chart, curves: &[NurbsCurve], tolerance: f64) -> Result<Ring> {
    let size = ring::around(ring::polygon(curves)).size().length();
    // Files often miss the tolerance that they state.
    let reach = 10.0 * tolerance.max(1e-3 * size);
    for (i, curve) in curves.iter().enumerate() {
        let gap = ring::ends(curve)[1].distance(ring::ends(&curves[(i + 1) % curves.len()])[0]);
        if gap > reach {
            bail!("it has a gap of {gap:.3e} m after curve {}", i + 1);
        }
    }
    let mut edges = Vec::new();
    for curve in curves {
        let own = extent(curve);
        if own > 1e-9 * size + 64.0 * f64::EPSILON * curve.points[0].length() {
            for piece in between_poles(chart, curve.clamped(), tolerance.min(1e-3 * own), 3) {
                let near = tolerance.min(1e-3 * own);
                let poles = ring::ends(&piece).map(|end| pole_at(chart, end, near));
                edges.push((trace(chart, &piece, poles, tolerance, reach)?, poles));
            }
        }
    }
    Ok(chain(chart, edges))
}

fn extent(curve: &NurbsCurve) -> f64 {
    ring::around(curve.points.iter().copied()).size().length()
}

fn poles(chart: &Chart) -> impl Iterator<Item = (Pole, Point)> {
    let sides = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
    sides.filter_map(|(k, end)| Some(((k, end), chart.poles[k][end]?)))
}

fn pole_at(chart: &Chart, p: Point, near: f64) -> Option<Pole> {
    poles(chart).find(|(_, pole)| pole.distance(p) <= near).map(|(side, _)| side)
}

fn between_poles(chart: &Chart, curve: NurbsCurve, near: f64, depth: u32) -> Vec<NurbsCurve> {
    let [a, b] = curve.domain();
    let inner = poles(chart).filter(|_| depth > 0).find_map(|(_, pole)| {
        let (t, point) = curve.closest(pole);
        let at_end = ring::ends(&curve).iter().any(|end| end.distance(pole) <= near);
        (point.distance(pole) <= near && !at_end && a < t && t < b).then_some(t)
    });
    let Some(t) = inner else { return vec![curve] };
    let parts = [curve.part(a, t), curve.part(t, b)];
    parts.into_iter().flat_map(|part| between_poles(chart, part, near, depth - 1)).collect()
}

/// The parameters along a curve that meets poles at its ends only.
fn trace(
    chart: &Chart,
    curve: &NurbsCurve,
    poles: [Option<Pole>; 2],
    tolerance: f64,
    reach: f64,
) -> Result<NurbsCurve> {
    let precision = fit::precision(extent(curve), curve.points[0], tolerance);
    let stations = march(chart, curve, poles, tolerance);
    let off = stations.iter().map(|s| chart.point(s.1).distance(curve.point(s.0)));
    let off = off.fold(0.0, f64::max);
    if off > reach || stations.iter().any(|station| !station.1.is_finite()) {
        bail!("it is {off:.3e} m off the surface");
    }
    if let Some([origin, du, dv]) = affine(chart.surface) {
        let normal = du.cross(dv) / du.cross(dv).length_squared();
        let (by_u, by_v) = (dv.cross(normal), normal.cross(du));
        let corner = Point::new(chart.domain[0][0], chart.domain[1][0], 0.0);
        let flat =
            |p: Point| corner + Point::new((p - origin).dot(by_u), (p - origin).dot(by_v), 0.0);
        if normal.is_finite() {
            return Ok(ring::mapped(std::slice::from_ref(curve), flat).remove(0));
        }
    }
    // A curve that is off the surface is no surer than that along it.
    let slack = precision.max((2.0 * off).min(100.0 * precision));
    let close = |a: Point, b: Point| chart.point(a).distance(chart.point(b)) <= slack;
    let (first, last) = (stations[0], stations[stations.len() - 1]);
    for k in 0..2 {
        let level = stations[stations.len() / 2].1[k];
        let levelled = |mut at: Point| {
            at[k] = level;
            at
        };
        if stations.iter().all(|station| close(station.1, levelled(station.1))) {
            return Ok(make::line(levelled(first.1), levelled(last.1)));
        }
    }
    let path = |t: f64| {
        let next = stations.partition_point(|station| station.0 < t).clamp(1, stations.len() - 1);
        let (a, b) = (stations[next - 1], stations[next]);
        let guess = a.1.lerp(b.1, (t - a.0) / (b.0 - a.0));
        if t <= first.0 || t >= last.0 { guess } else { chart.invert(curve.point(t), guess).0 }
    };
    let fits = |a: Point, b: Point| close(a, b) && chart.turns(4.0 * (a - b)) == Point::ZERO;
    Ok(fit::cubic(path, &ring::breaks(curve), fits))
}

/// Parameters of the curve and of the surface, in steps too short to lose count of the turns.
fn march(
    chart: &Chart,
    curve: &NurbsCurve,
    poles: [Option<Pole>; 2],
    tolerance: f64,
) -> Vec<(f64, Point)> {
    let breaks = ring::breaks(curve);
    let ts = ring::divided(&breaks, (24 / breaks.len()).max(3));
    let search = |p: Point| {
        let ([u, v], found) = chart.surface.closest(p);
        (Point::new(u, v, 0.0), found.distance(p))
    };
    let near = tolerance.min(1e-4 * extent(curve));
    let centre =
        Point::new(chart.domain[0][0], chart.domain[1][0], 0.0) + chart.size().extend(0.0) / 2.0;
    let middle = ts.len() / 2;
    let p = curve.point(ts[middle]);
    let seed = Some(chart.invert(p, centre)).filter(|found| found.1 <= 1e-3 * near);
    let seed = seed.unwrap_or_else(|| search(p));
    let half = |end: usize, mut pending: Vec<f64>| {
        let (mut stations, mut off) = (vec![(ts[middle], seed.0)], seed.1);
        let (goal, mut halvings) = (curve.domain()[end], 400);
        if poles[end].is_some() && !pending.is_empty() {
            // At the pole any angle would do: the one wanted is that at which the curve arrives.
            let step = 0.01 * (pending.get(1).unwrap_or(&ts[middle]) - goal);
            pending.splice(..1, [goal + step, goal + 2.0 * step]);
        }
        while let Some(t) = pending.pop() {
            let ((before, from), p) = (stations[stations.len() - 1], curve.point(t));
            let mut found = chart.invert(p, from);
            if found.1 > near + 2.0 * off {
                let other = search(p);
                if other.1 < 0.5 * found.1 {
                    found = (other.0 + chart.turns(from - other.0), other.1);
                }
            }
            let stride = ((found.0 - from).truncate() / chart.size()).abs().max_element();
            if stride > 0.13 && halvings > 0 && (t - before).abs() > 1e-9 * (ts[1] - ts[0]) {
                pending.extend([t, before.midpoint(t)]);
                halvings -= 1;
            } else {
                stations.push((t, found.0));
                off = off.max(found.1);
            }
        }
        if let (Some((k, side)), [.., a, b]) = (poles[end], stations.as_slice()) {
            let mut at = a.1.lerp(b.1, (goal - a.0) / (b.0 - a.0));
            at[k] = chart.domain[k][side];
            stations.push((goal, at));
        }
        stations
    };
    let back = half(0, ts[..middle].to_vec());
    let forth = half(1, ts[middle + 1..].iter().rev().copied().collect());
    back.into_iter().rev().chain(forth.into_iter().skip(1)).collect()
}

/// Moves each edge by whole turns to follow the last, and runs along poles between them.
fn chain(chart: &Chart, mut edges: Vec<(NurbsCurve, [Option<Pole>; 2])>) -> Ring {
    let (size, count) = (chart.size(), edges.len());
    let mut bridges = vec![None; count];
    for i in 0..count {
        let j = (i + 1) % count;
        let last = edges[i].0.points.len() - 1;
        let (end, start) = (edges[i].0.points[last], edges[j].0.points[0]);
        let mut shift = chart.turns(end - start);
        let pole = edges[i].1[1].or(edges[j].1[0]);
        if let Some((k, side)) = pole.filter(|&(k, _)| chart.periodic[1 - k]) {
            // With the face on the left, a loop runs anticlockwise along the domain's side.
            let way = if k == side { -1.0 } else { 1.0 };
            if way * (start + shift - end)[1 - k] < 1e-4 * size[1 - k] {
                shift[1 - k] += way * size[1 - k];
            }
        }
        let start = start + shift;
        let gap = ((start - end).truncate() / size).length();
        let mut joint = [end, start];
        if gap > if pole.is_some() { 1e-9 } else { 1e-3 } {
            bridges[i] = Some(make::line(end, start));
        } else {
            // An edge that follows a parameter line goes on doing so.
            let meet =
                |k: usize| if ring::is_level(&edges[j].0, k, size) { start[k] } else { end[k] };
            joint = [Point::new(meet(0), meet(1), 0.0); 2];
        }
        if j > 0 {
            edges[j].0.points.iter_mut().for_each(|point| *point += shift);
        }
        edges[i].0.points[last] = joint[0];
        edges[j].0.points[0] = if j > 0 { joint[1] } else { joint[1] - shift };
    }
    let both = edges.into_iter().zip(bridges);
    both.flat_map(|((edge, _), bridge)| [Some(edge), bridge]).flatten().collect()
}
