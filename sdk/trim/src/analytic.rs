//! Faces on surfaces that are given by a formula.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use perspect_nurbs::{Curve, make};
use perspect_sdk::glam::DAffine3;
use perspect_sdk::{NurbsCurve, Point, Result, bail};

use crate::assemble::assemble;
use crate::face::check_curves;
use crate::{Face, ring};

/// A surface about the z axis. A plane's normal is z, and the others' point away from the axis,
/// the centre or the middle of the tube.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Analytic {
    Plane,
    Cylinder {
        radius: f64,
    },
    /// It has `radius` at z = 0, and widens with z.
    Cone {
        radius: f64,
        half_angle: f64,
    },
    Sphere {
        radius: f64,
    },
    /// If the tube crosses the axis, the face is on its outer or inner part, as its loops are.
    Torus {
        major: f64,
        minor: f64,
    },
}

impl Face {
    /// As [`Face::from_boundary`], on a patch of `shape`, placed by `frame`, that covers the loops.
    pub fn on_analytic(
        shape: Analytic,
        frame: DAffine3,
        loops3d: &[Vec<NurbsCurve>],
        same_sense: bool,
        tolerance: f64,
    ) -> Result<Self> {
        check_curves(loops3d)?;
        let inverse = frame.inverse();
        if !inverse.is_finite() {
            bail!("the surface's axes do not span space");
        }
        let local = |curves: &Vec<NurbsCurve>| -> Vec<Point> {
            let curves = ring::mapped(curves, |p| inverse.transform_point3(p));
            let size = ring::around(ring::polygon(&curves)).size().length();
            curves.iter().flat_map(|curve| curve.polyline(1e-3 * size).points).collect()
        };
        let loops: Vec<_> = loops3d.iter().map(local).collect();
        let bounds = ring::around(loops.iter().flatten().copied());
        let margin = 2e-3 * bounds.size().length();
        if margin == 0.0 && !matches!(shape, Analytic::Sphere { .. } | Analytic::Torus { .. }) {
            bail!("a face on an unbounded surface needs a boundary");
        }
        let (low, high) = (bounds.min - margin, bounds.max + margin);
        let mut surface = if shape == Analytic::Plane {
            let side = make::line(low.with_z(0.0), Point::new(high.x, low.y, 0.0));
            make::extrude(&side, Point::Y * (high.y - low.y))
        } else {
            // With the seam at a vertex, a full turn is usually the domain itself.
            let vertex = loops.iter().flatten().find(|p| p.truncate().length() > margin);
            let start = vertex.map_or(0.0, |p| p.y.atan2(p.x));
            let profile = profile(shape, &loops, [low.z, high.z])?;
            let turned = ring::mapped(&[profile], |p| p.rotate_z(start));
            make::revolve(&turned[0], Point::ZERO, Point::Z, 0.0, TAU)
        };
        surface.points.iter_mut().for_each(|point| *point = frame.transform_point3(*point));
        let same_sense = same_sense == (frame.matrix3.determinant() > 0.0);
        assemble(surface, loops3d, same_sense, tolerance, shape != Analytic::Plane)
    }
}

/// The curve in the xz plane that turns into the surface.
fn profile(shape: Analytic, loops: &[Vec<Point>], [low, high]: [f64; 2]) -> Result<NurbsCurve> {
    let positive = |radius: f64| radius > 0.0 && radius.is_finite();
    let tube = |centre: f64, radius: f64, [from, to]: [f64; 2]| {
        make::arc(Point::X * centre, Point::X * radius, Point::Z * radius, from, to)
    };
    let girdles = loops.iter().filter(|points| winds(points)).count();
    let mut profile = match shape {
        Analytic::Cylinder { .. } if girdles == 1 => {
            bail!("one loop round a cylinder leaves the face without an end")
        }
        Analytic::Cylinder { radius } if positive(radius) => {
            make::line(Point::new(radius, 0.0, low), Point::new(radius, 0.0, high))
        }
        Analytic::Cone { radius, half_angle }
            if radius.is_finite() && half_angle != 0.0 && half_angle.abs() < FRAC_PI_2 =>
        {
            let apex = -radius / half_angle.tan();
            let ends = match (low.midpoint(high) > apex, girdles == 1) {
                (true, pointed) => [if pointed { apex } else { low.max(apex) }, high],
                (false, pointed) => [low, if pointed { apex } else { high.min(apex) }],
            };
            let [a, b] = ends.map(|z| Point::new(radius + z * half_angle.tan(), 0.0, z));
            make::line(a, b)
        }
        Analytic::Sphere { radius } if positive(radius) => {
            tube(0.0, radius, [-FRAC_PI_2, FRAC_PI_2])
        }
        Analytic::Torus { major, minor } if positive(minor) && positive(major.abs()) => {
            let off = |centre: f64| -> f64 {
                let gap = |p: &Point| ((p.truncate().length() - centre).hypot(p.z) - minor).abs();
                loops.iter().flatten().map(gap).sum()
            };
            if major.abs() > minor * (1.0 + 1e-7) {
                tube(major.abs(), minor, [-PI, PI])
            } else {
                let centre = if off(-major) < off(major) { -major } else { major };
                let reach = (-centre / minor).clamp(-1.0, 1.0).acos();
                tube(centre, minor, [-reach, reach])
            }
        }
        _ => bail!("the surface has a radius or an angle that is out of range: {shape:?}"),
    };
    // Rounding must not open a pole.
    let size = ring::around(profile.points.clone()).size().length();
    profile.points.iter_mut().filter(|p| p.x.abs() < 1e-12 * size).for_each(|p| p.x = 0.0);
    Ok(profile)
}

/// Whether a polygon goes round the z axis.
fn winds(points: &[Point]) -> bool {
    let turn = |pair: &[Point]| {
        let (a, b) = (pair[0].truncate(), pair[1].truncate());
        a.perp_dot(b).atan2(a.dot(b))
    };
    points.windows(2).map(turn).sum::<f64>().abs() > PI
}
