//! Which points are within some polygons.

use perspect_sdk::glam::DVec2;

/// The sides of polygons, filed by the upright strips that they cross.
pub struct Region {
    left: f64,
    width: f64,
    strips: Vec<Vec<[DVec2; 2]>>,
}

impl Region {
    pub fn new(polygons: &[Vec<DVec2>]) -> Self {
        let xs = || polygons.iter().flatten().map(|point| point.x);
        let (left, right) = (xs().fold(f64::MAX, f64::min), xs().fold(f64::MIN, f64::max));
        let count = (xs().count() / 4).clamp(1, 512);
        let width = (right - left) / count as f64;
        let mut region = Self { left, width, strips: vec![Vec::new(); count] };
        for polygon in polygons {
            for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                for strip in region.strip(a.x.min(b.x))..=region.strip(a.x.max(b.x)) {
                    region.strips[strip].push([a, b]);
                }
            }
        }
        region
    }

    /// Whether the polygons wind anticlockwise round a point more often than clockwise.
    pub fn contains(&self, p: DVec2) -> bool {
        self.winding(p) > 0
    }

    pub fn winding(&self, p: DVec2) -> i32 {
        let turn = |&[a, b]: &[DVec2; 2]| {
            let crosses = (a.x <= p.x) != (b.x <= p.x);
            let below = crosses && a.y + (p.x - a.x) / (b.x - a.x) * (b.y - a.y) < p.y;
            i32::from(below) * if a.x < b.x { 1 } else { -1 }
        };
        self.strips[self.strip(p.x)].iter().map(turn).sum()
    }

    fn strip(&self, x: f64) -> usize {
        (((x - self.left) / self.width) as usize).min(self.strips.len() - 1)
    }
}
