//! Finds things by their boxes.

use perspect_sdk::Point;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

pub struct Index(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl Index {
    /// Each item is given by its corners.
    pub fn new<const N: usize>(items: impl IntoIterator<Item = [Point; N]>) -> Self {
        let boxed =
            |(i, corners): (usize, [Point; N])| GeomWithData::new(around(&corners, 0.0).into(), i);
        Self(RTree::bulk_load(items.into_iter().enumerate().map(boxed).collect()))
    }

    /// The items whose boxes come within `reach` of the box around `corners`.
    pub fn near(&self, corners: &[Point], reach: f64) -> impl Iterator<Item = usize> + use<'_> {
        self.0.locate_in_envelope_intersecting(around(corners, reach)).map(|item| item.data)
    }
}

fn around(corners: &[Point], margin: f64) -> AABB<[f64; 3]> {
    let (min, max) =
        corners.iter().fold((Point::MAX, Point::MIN), |(min, max), &p| (min.min(p), max.max(p)));
    AABB::from_corners((min - margin).to_array(), (max + margin).to_array())
}
