//! Finds loops that bound no proper face.

use perspect_sdk::glam::DVec2;
use perspect_sdk::{Result, bail};

use crate::region::Region;
use crate::{Face, ring};

impl Face {
    /// Refuses loops that cross, and a hole within another. It compares polygons, so loops that
    /// come within about a ten-thousandth of their size may count as crossing.
    pub fn check_loops(&self) -> Result<()> {
        let polygon = |curves: &ring::Ring| {
            let mut points: Vec<_> = ring::polygon(curves).iter().map(|p| p.truncate()).collect();
            let speck = 1e-9 * ring::bounds(curves).size().length();
            points.dedup_by(|a, b| a.distance(*b) <= speck);
            points
        };
        let polygons: Vec<_> = self.loops.iter().map(polygon).collect();
        let mut sides: Vec<[DVec2; 2]> = (polygons.iter().flat_map(|points| points.windows(2)))
            .map(|s| if s[0].x <= s[1].x { [s[0], s[1]] } else { [s[1], s[0]] })
            .collect();
        sides.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
        for (i, &side) in sides.iter().enumerate() {
            let mut beside = sides[i + 1..].iter().take_while(|other| other[0].x <= side[1].x);
            if beside.any(|&other| parts(side, other) && parts(other, side)) {
                bail!("its loops cross");
            }
        }
        // Loops may also cross at their vertices. Just to the left of each side is the face, and
        // just to the right is not.
        let region = Region::new(&polygons);
        for side in polygons.iter().flat_map(|points| points.windows(2)) {
            let (on, left) = (side[0].lerp(side[1], 0.47), 1e-5 * (side[1] - side[0]).perp());
            if region.winding(on + left) != 1 || region.winding(on - left) != 0 {
                bail!("its loops overlap, or one lies in a hole");
            }
        }
        Ok(())
    }
}

/// Whether the line through a side has the ends of another clearly on either hand.
fn parts([a, b]: [DVec2; 2], other: [DVec2; 2]) -> bool {
    let [p, q] = other.map(|end| (b - a).perp_dot(end - a));
    p * q < 0.0 && p.abs().min(q.abs()) > 1e-6 * a.distance_squared(b)
}
