//! Carries loops from a surface's parameters into space.

use perspect_nurbs::{Curve, Surface, make};
use perspect_sdk::glam::DVec2;
use perspect_sdk::{NurbsCurve, NurbsSurface, Point};

use crate::chart::{affine, iso};
use crate::{Face, fit, ring};

impl Face {
    /// The loops in space, curve for curve. They are exact on a plane and along parameter lines,
    /// and otherwise within `tolerance`. A curve along a pole has no length.
    pub fn boundary(&self, tolerance: f64) -> Vec<Vec<NurbsCurve>> {
        let lifted = |curve| lift(&self.surface, curve, tolerance);
        self.loops.iter().map(|curves| curves.iter().map(lifted).collect()).collect()
    }
}

fn lift(surface: &NurbsSurface, curve: &NurbsCurve, tolerance: f64) -> NurbsCurve {
    let domain = surface.domain();
    if let Some([origin, du, dv]) = affine(surface) {
        let place = |p: Point| origin + (du * (p.x - domain[0][0]) + dv * (p.y - domain[1][0]));
        return ring::mapped(std::slice::from_ref(curve), place).remove(0);
    }
    let (size, [start, end]) = (DVec2::from(domain.map(|[a, b]| b - a)), ring::ends(curve));
    let path = |t: f64| {
        let at = curve.point(t);
        surface.point(at.x, at.y)
    };
    let samples = ring::around(ring::divided(&curve.domain(), 13).into_iter().map(path));
    let (extent, place) = (samples.size().length(), samples.min);
    let whole = ring::around(surface.points.iter().copied()).size().length();
    if extent <= 1e-12 * whole + 64.0 * f64::EPSILON * place.length() {
        return make::line(place, place);
    }
    if let Some(k) = (0..2).find(|&k| ring::is_level(curve, k, size)) {
        return iso(surface, k, start[k]).part(start[1 - k], end[1 - k]);
    }
    let precision = fit::precision(extent, place, tolerance);
    fit::cubic(path, &ring::breaks(curve), |a, b| a.distance(b) <= precision)
}
