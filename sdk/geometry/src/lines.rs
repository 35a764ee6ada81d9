//! Polylines. A station is a distance along a line from its start.

use perspect_sdk::{Point, Polyline};

/// Whether the line ends within `tolerance` of its start, with at least three segments between.
pub fn is_closed(line: &Polyline, tolerance: f64) -> bool {
    matches!(line.points[..], [first, _, _, .., last] if first.distance(last) <= tolerance)
}

/// The unit vector from a line's start to its end, which is the mean of its segments' directions.
pub fn direction(line: &Polyline, tolerance: f64) -> Option<Point> {
    let chord = *line.points.last()? - *line.points.first()?;
    (chord.length() > tolerance).then(|| chord.normalize())
}

/// Splits a line wherever it turns by more than `angle`. A closed line is not split at its start
/// unless it turns there. Points within `tolerance` of the one before are passed over.
pub fn split_at_creases(line: &Polyline, angle: f64, tolerance: f64) -> Vec<Polyline> {
    let mut points = line.points.clone();
    points.dedup_by(|next, kept| next.distance(*kept) <= tolerance);
    if points.len() < 2 {
        return Vec::new();
    }
    let last = points.len() - 1;
    if let Some(&end) = line.points.last() {
        points[last] = end;
    }
    let creased = |[a, b, c]: [usize; 3]| {
        angle_between(points[b] - points[a], points[c] - points[b]) > angle + 1e-9
    };
    let (mut pieces, mut start) = (Vec::new(), 0);
    for at in (1..=last).filter(|&at| at == last || creased([at - 1, at, at + 1])) {
        pieces.push(Polyline::new(&points[start..=at]));
        start = at;
    }
    if pieces.len() > 1 && is_closed(line, tolerance) && !creased([last - 1, 0, 1]) {
        let mut joined = pieces.pop().unwrap_or_default();
        joined.points.extend_from_slice(&pieces[0].points[1..]);
        pieces[0] = joined;
    }
    pieces
}

/// The station of the point of a line that is nearest to `point`.
pub fn nearest_station(line: &Polyline, point: Point) -> f64 {
    let (mut start, mut least, mut station) = (0.0, f64::INFINITY, 0.0);
    for [a, b] in line.segments() {
        let (distance, length) = (distance_to_segment(point, [a, b]), a.distance(b));
        if distance < least {
            (least, station) = (distance, start + length * nearest_share(point, [a, b]));
        }
        start += length;
    }
    station
}

/// The point at a station, or the nearer end if the station is off the line.
pub fn point_at(line: &Polyline, station: f64) -> Option<Point> {
    let mut left = station.max(0.0);
    for [a, b] in line.segments() {
        let length = a.distance(b);
        if left < length {
            return Some(a + (b - a) * (left / length));
        }
        left -= length;
    }
    line.points.last().copied()
}

/// The part of a line from one station to another, backwards if the second is the lower.
pub fn part_between(line: &Polyline, from: f64, to: f64) -> Polyline {
    let (low, high) = (from.min(to), from.max(to));
    let inner =
        stations(line).zip(&line.points).filter(|&(station, _)| low < station && station < high);
    let mut points = Vec::from_iter(point_at(line, low));
    points.extend(inner.map(|(_, point)| point));
    points.extend(point_at(line, high));
    if from > to {
        points.reverse();
    }
    Polyline::new(points)
}

/// The station of each point.
pub(crate) fn stations(line: &Polyline) -> impl Iterator<Item = f64> {
    let ends = line.segments().scan(0.0, |sum, [a, b]| {
        *sum += a.distance(b);
        Some(*sum)
    });
    std::iter::once(0.0).chain(ends)
}

/// Accurate for small angles too, which the arc cosine is not.
pub(crate) fn angle_between(a: Point, b: Point) -> f64 {
    a.cross(b).length().atan2(a.dot(b))
}

/// How far along a segment, from 0 to 1, its nearest point to `point` lies.
pub(crate) fn nearest_share(point: Point, [a, b]: [Point; 2]) -> f64 {
    let square = a.distance_squared(b);
    if square > 0.0 { ((point - a).dot(b - a) / square).clamp(0.0, 1.0) } else { 0.0 }
}

pub(crate) fn distance_to_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    (point - a).distance((b - a) * nearest_share(point, [a, b]))
}

/// The indices of the points that the Douglas-Peucker algorithm keeps, in order.
pub(crate) fn simplify(points: &[Point], tolerance: f64) -> Vec<usize> {
    if points.len() < 3 {
        return (0..points.len()).collect();
    }
    let (mut kept, mut ahead, mut from) = (vec![0], vec![points.len() - 1], 0);
    while let Some(&to) = ahead.last() {
        let offsets =
            (from + 1..to).map(|i| (distance_to_segment(points[i], [points[from], points[to]]), i));
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((offset, farthest)) if offset > tolerance => ahead.push(farthest),
            _ => {
                kept.push(to);
                ahead.pop();
                from = to;
            }
        }
    }
    kept
}
