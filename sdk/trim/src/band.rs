//! Cuts open a face that goes right round its surface, so that it has one outer loop.

use perspect_nurbs::{Curve, make};
use perspect_sdk::{Point, Result, bail};

use crate::chart::Chart;
use crate::ring::{self, Ring};

/// The outer loop and the holes of the face between `girdles`, which go round the surface. A side
/// of the domain stands in for one that is missing.
pub fn open(chart: &Chart, girdles: Vec<Ring>, holes: Vec<Ring>) -> Result<Vec<Ring>> {
    let size = chart.size();
    let turns = |girdle: &Ring| (chart.turns(ring::travel(girdle)).truncate() / size).abs().round();
    let k =
        girdles.first().map_or(usize::from(!chart.periodic[0]), |g| usize::from(turns(g).x == 0.0));
    if girdles.len() > 2 || girdles.iter().any(|g| turns(g)[k] != 1.0 || turns(g)[1 - k] != 0.0) {
        bail!("the loops wind round the surface in a way that bounds no single band");
    }
    if !chart.periodic[k] {
        return Ok([vec![ring::rectangle(chart.domain)], holes].concat());
    }
    // A quarter turn of the plane makes every band run along x.
    let turn = |p: Point| if k == 0 { p } else { Point::new(p.y, -p.x, 0.0) };
    let back = |p: Point| if k == 0 { p } else { Point::new(-p.y, p.x, 0.0) };
    let turned = |rings: Vec<Ring>| rings.iter().map(|r| ring::mapped(r, turn)).collect::<Vec<_>>();
    let ([a, b], [first, last]) = (chart.domain[1 - k], chart.poles[1 - k].map(|p| p.is_some()));
    let strip = Strip {
        start: chart.domain[k][0],
        period: size[k],
        sides: if k == 0 { [a, b] } else { [-b, -a] },
        poles: if k == 0 { [first, last] } else { [last, first] },
        periodic: chart.periodic[1 - k],
    };
    let loops = strip.cut(&strip.stack(turned(girdles), turned(holes)))?;
    Ok(loops.iter().map(|curves| ring::closed(&ring::mapped(curves, back), size)).collect())
}

/// A domain that repeats along x.
struct Strip {
    start: f64,
    period: f64,
    sides: [f64; 2],
    poles: [bool; 2],
    /// Whether it repeats along y too.
    periodic: bool,
}

/// Where a loop meets the cut.
#[derive(Clone, Copy)]
struct Crossing {
    ring: usize,
    curve: usize,
    t: f64,
    at: Point,
}

impl Strip {
    /// The bottom of the band, running forwards, its top, running backwards, and then its holes.
    fn stack(&self, mut girdles: Vec<Ring>, holes: Vec<Ring>) -> Vec<Ring> {
        let forwards = |girdle: &Ring| ring::travel(girdle).x > 0.0;
        let height = self.sides[1] - self.sides[0];
        let level = |x: f64, y: f64| {
            vec![make::line(Point::new(x, y, 0.0), Point::new(x + self.period, y, 0.0))]
        };
        match girdles.as_slice() {
            [] if self.periodic => {
                let boxes: Vec<_> = holes.iter().map(|hole| ring::bounds(hole)).collect();
                let clear = |y: &f64| {
                    boxes
                        .iter()
                        .all(|b| (y - b.min.y).rem_euclid(height) > b.size().y + 1e-3 * height)
                };
                let y = ring::divided(&self.sides, 97).into_iter().find(clear);
                girdles = vec![level(self.start, y.unwrap_or(self.sides[0])); 2];
            }
            [] => girdles = self.sides.map(|y| level(self.start, y)).to_vec(),
            [only] if self.periodic => girdles.push(only.clone()),
            [only] => {
                let upwards =
                    if self.poles[0] == self.poles[1] { forwards(only) } else { self.poles[1] };
                girdles.push(level(ring::ends(&only[0])[0].x, self.sides[usize::from(upwards)]));
            }
            _ => {}
        }
        // The mean height of a loop, by which two that do not cross are in order.
        let mean = |curves: &Ring| {
            let points = ring::polygon(curves);
            let under = points.windows(2).map(|p| (p[1].x - p[0].x) * p[0].y.midpoint(p[1].y));
            under.sum::<f64>() / ring::travel(curves).x
        };
        let swap = if self.periodic {
            !forwards(&girdles[0])
        } else {
            mean(&girdles[0]) > mean(&girdles[1])
        };
        if swap {
            girdles.swap(0, 1);
        }
        for (i, girdle) in girdles.iter_mut().enumerate() {
            if forwards(girdle) != (i == 0) {
                *girdle = ring::reversed(girdle);
            }
        }
        let floor = mean(&girdles[0]);
        let lifted = |curves: &Ring, y: f64| {
            let turns =
                if self.periodic { ((floor - y) / height + 1e-7).floor() + 1.0 } else { 0.0 };
            ring::shifted(curves, Point::Y * turns * height)
        };
        let mut rings = vec![girdles[0].clone(), lifted(&girdles[1], mean(&girdles[1]))];
        rings.extend(holes.iter().map(|hole| lifted(hole, ring::bounds(hole).centre().y)));
        rings
    }

    /// Cuts upwards from the bottom to the top, round the holes that cannot be avoided.
    fn cut(&self, rings: &[Ring]) -> Result<Vec<Ring>> {
        let samples: Vec<Vec<Vec<(f64, Point)>>> = (rings.iter())
            .map(|curves| {
                let along =
                    |c| ring::steps(c, 8).into_iter().map(|t| (t, Curve::point(c, t))).collect();
                curves.iter().map(along).collect()
            })
            .collect();
        // A cut at a vertex splits no edge.
        let vertices = rings[..2].iter().flat_map(|r| r.iter().take(8)).map(|c| ring::ends(c)[0].x);
        let others = ring::divided(&[self.start, self.start + self.period], 23);
        let cost = |x: &f64| {
            [-1e-3, 0.0, 1e-3]
                .map(|by| self.crossings(rings, &samples, x + by * self.period).len())
                .iter()
                .sum::<usize>()
        };
        let x = vertices.chain(others).min_by_key(cost).unwrap_or(self.start);
        let mut crossings = self.crossings(rings, &samples, x);
        crossings.sort_by(|a, b| a.at.y.total_cmp(&b.at.y).then(a.ring.cmp(&b.ring)));
        // Each loop on the way is left at its highest crossing.
        let highest = |ring: usize| crossings.iter().rposition(|crossing| crossing.ring == ring);
        let mut stages = Vec::new();
        let mut from = highest(0);
        while let Some(&[low, high]) = from.and_then(|i| crossings.get(i..i + 2)) {
            stages.push([low, high]);
            from = highest(high.ring).filter(|_| high.ring != 1);
        }
        let Some(&[_, top]) = stages.last().filter(|stage| stage[1].ring == 1) else {
            bail!("the loops that go round the surface cross each other");
        };
        let mut paths = vec![self.between(rings, stages[0][0], stages[0][0])];
        paths.extend(stages.windows(2).map(|s| self.between(rings, s[0][1], s[1][0])));
        paths.push(self.between(rings, top, top));
        paths.extend(stages.windows(2).rev().map(|s| self.between(rings, s[1][0], s[0][1])));
        let mut outer = Ring::new();
        for path in paths.iter().filter(|path| !path.is_empty()) {
            let reached = outer.last().map_or(x, |curve| ring::ends(curve)[1].x);
            let turns = ((reached - ring::ends(&path[0])[0].x) / self.period).round();
            outer.extend(ring::shifted(path, Point::X * turns * self.period));
        }
        let uncut = (2..rings.len()).filter(|&i| stages.iter().all(|stage| stage[1].ring != i));
        Ok([outer].into_iter().chain(uncut.map(|i| rings[i].clone())).collect())
    }

    fn crossings(
        &self,
        rings: &[Ring],
        samples: &[Vec<Vec<(f64, Point)>>],
        x: f64,
    ) -> Vec<Crossing> {
        // A sample that is on the cut but for rounding counts as past it.
        let slack = 1e-8;
        let turn = |p: Point| ((p.x - x) / self.period + slack).floor();
        let mut found = Vec::new();
        for (ring, curves) in samples.iter().enumerate() {
            for (curve, along) in curves.iter().enumerate() {
                for pair in along.windows(2).filter(|pair| turn(pair[0].1) != turn(pair[1].1)) {
                    let level = x + turn(pair[0].1).max(turn(pair[1].1)) * self.period;
                    let own = &rings[ring][curve];
                    let on = pair.iter().find(|s| (s.1.x - level).abs() <= slack * self.period);
                    let t = on.map_or_else(
                        || ring::crossing(own, [pair[0].0, pair[1].0], 0, level),
                        |s| s.0,
                    );
                    found.push(Crossing { ring, curve, t, at: own.point(t) });
                }
            }
        }
        found
    }

    /// The stretch of a loop from one crossing to another, or right round to the same one.
    fn between(&self, rings: &[Ring], from: Crossing, to: Crossing) -> Ring {
        let curves = &rings[from.ring];
        let lap = Point::X * (ring::travel(curves).x / self.period).round() * self.period;
        let wraps = (to.curve, to.t) <= (from.curve, from.t);
        let last = to.curve + if wraps { curves.len() } else { 0 };
        let mut path = Ring::new();
        for i in from.curve..=last {
            let curve = &curves[i % curves.len()];
            let [a, b] = curve.domain();
            let (a, b) =
                (if i == from.curve { from.t } else { a }, if i == last { to.t } else { b });
            if a < b {
                path.extend(ring::shifted(&[curve.part(a, b)], lap * (i / curves.len()) as f64));
            }
        }
        path
    }
}
