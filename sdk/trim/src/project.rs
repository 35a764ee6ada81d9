//! The nearest point of a face.

use perspect_nurbs::{Curve, Surface};
use perspect_sdk::glam::DVec2;
use perspect_sdk::{Feature, NurbsCurve, Point};

use crate::region::Region;
use crate::{Face, ring};

/// The nearest point of a feature: within its loops if it is a trimmed face, and otherwise as
/// [`perspect_nurbs::project`] finds it.
pub fn project(feature: &Feature, p: Point) -> Option<Point> {
    let face = feature.geometry.is_trimmed().then(|| Face::of(feature)).flatten();
    face.map_or_else(|| perspect_nurbs::project(feature, p), |face| Some(face.closest(p)))
}

impl Face {
    /// The nearest point within the loops or on them.
    pub fn closest(&self, p: Point) -> Point {
        let (at, foot) = self.surface.closest(p);
        if self.loops.is_empty() {
            return foot;
        }
        let region = self.region();
        if region.contains(at.into()) {
            return foot;
        }
        // The surface may come near again somewhere that is not trimmed away.
        let bounds = ring::bounds(&self.loops[0]);
        let [us, vs] = [0, 1].map(|k| ring::divided(&[bounds.min[k], bounds.max[k]], 13));
        let far = |point: &Point| point.distance(p);
        let inner = (us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v))))
            .filter(|&at| region.contains(at))
            .map(|at| (at, far(&self.surface.point(at.x, at.y))))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(at, _)| self.surface.closest_from(p, at.into()))
            .filter(|&(at, _)| region.contains(at.into()));
        let edges = self.boundary(f64::INFINITY);
        (edges.iter().flatten().map(|edge| edge.closest(p).1))
            .chain(inner.map(|(_, point)| point))
            .min_by(|a, b| far(a).total_cmp(&far(b)))
            .unwrap_or(foot)
    }

    /// Whether these parameters are within the loops, to about a millionth of their size.
    pub fn contains(&self, u: f64, v: f64) -> bool {
        self.region().contains(DVec2::new(u, v))
    }

    fn region(&self) -> Region {
        let polygon = |curves: &Vec<NurbsCurve>| {
            let along = |curve: &NurbsCurve| -> Vec<DVec2> {
                let each = (2048 / ring::breaks(curve).len()).max(4);
                ring::steps(curve, each).into_iter().map(|t| curve.point(t).truncate()).collect()
            };
            curves.iter().flat_map(along).collect()
        };
        Region::new(&self.outline().iter().map(polygon).collect::<Vec<_>>())
    }
}
