//! Sorts loops in space into an outer boundary and holes.

use perspect_nurbs::Surface;
use perspect_sdk::{Error, NurbsCurve, NurbsSurface, Point, Result, bail};

use crate::chart::Chart;
use crate::edges::{chain, split_seams};
use crate::face::check;
use crate::pull::pull;
use crate::ring::{self, Ring};
use crate::{Face, band};

impl Face {
    /// The face within loops in space, in any order, that have it on their left seen from outside.
    /// Without `same_sense`, the outside is against the normal of `surface`, which is reversed.
    ///
    /// A seam may be given twice or not at all, and a loop may pass over seams and through poles.
    /// Where only one face is possible, as on a plane, the loops' directions do not matter.
    pub fn from_boundary(
        surface: NurbsSurface,
        loops3d: &[Vec<NurbsCurve>],
        same_sense: bool,
        tolerance: f64,
    ) -> Result<Self> {
        assemble(surface, loops3d, same_sense, tolerance, false)
    }
}

pub fn assemble(
    surface: NurbsSurface,
    loops3d: &[Vec<NurbsCurve>],
    same_sense: bool,
    tolerance: f64,
    crop: bool,
) -> Result<Face> {
    check(&surface, loops3d)?;
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        bail!("the tolerance must be more than zero, not {tolerance} m");
    }
    let surface = if same_sense { surface } else { surface.reversed_u() };
    let chart = Chart::new(&surface);
    let face = bounded(&chart, loops3d, tolerance, crop);
    if chart.periodic == [false; 2] {
        return face;
    }
    let (free, seams) = split_seams(loops3d, tolerance);
    let sound = |face: &Face| {
        let covered: f64 = face.loops.iter().map(|curves| ring::area(curves)).sum();
        covered <= 1.0001 * chart.size().x * chart.size().y && face.check_loops().is_ok()
    };
    if seams.is_empty() || face.as_ref().is_ok_and(sound) {
        return face;
    }
    // Where seams meet, edges can be chained in orders that close in space and not in parameters.
    // The true edges still bound the face, and it is on the side of them that holds the seams.
    let Ok(loops) = chain(free, tolerance) else { return face };
    let turned = loops.iter().map(|curves| ring::reversed(curves)).collect();
    let holds_seam = |face: &Face| face.closest(seams[0]).distance(seams[0]) <= tolerance;
    let faces = [loops, turned].into_iter().flat_map(|l| bounded(&chart, &l, tolerance, crop));
    faces.filter(sound).find(holds_seam).map_or(face, Ok)
}

fn bounded(chart: &Chart, loops3d: &[Vec<NurbsCurve>], tolerance: f64, crop: bool) -> Result<Face> {
    let (mut loops, mut girdles, mut slits) = (Vec::new(), Vec::new(), 0);
    for (i, curves) in loops3d.iter().enumerate() {
        let curves = pull(chart, curves, tolerance)
            .map_err(|cause| Error::new(format!("loop {} is unusable: {cause}", i + 1)))?;
        if curves.is_empty() {
            continue;
        }
        if chart.turns(ring::travel(&curves)) != Point::ZERO {
            girdles.push(curves);
        } else if ring::area(&curves).abs() > 1e-14 * chart.size().x * chart.size().y {
            loops.push(curves);
        } else {
            slits += 1;
        }
    }
    if girdles.is_empty() && loops.is_empty() {
        if slits > 0 && !chart.is_closed() {
            bail!("the boundary encloses no part of the surface");
        }
        return Ok(Face { surface: chart.surface.clone(), loops });
    }
    let mut loops: Vec<(f64, Ring)> = loops.into_iter().map(|l| (ring::area(&l), l)).collect();
    loops.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    // On a closed surface, a clockwise loop is a hole in the whole of it, unless it has a seam.
    let has_outer = girdles.is_empty()
        && (loops[0].0 > 0.0 || !chart.is_closed() || has_seam(chart, &loops[0].1));
    let oriented = |(i, (area, curves)): (usize, (f64, Ring))| {
        if (area > 0.0) == (has_outer && i == 0) { curves } else { ring::reversed(&curves) }
    };
    let loops = loops.into_iter().enumerate().map(oriented).collect();
    chart.face(if has_outer { loops } else { band::open(chart, girdles, loops)? }, crop)
}

/// Whether a loop runs along some edge twice, a turn apart. The face is on both sides of that edge.
fn has_seam(chart: &Chart, curves: &Ring) -> bool {
    let ends: Vec<_> = curves.iter().map(ring::ends).collect();
    let twins = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
        let turns = chart.turns(d - a);
        let near = |offset: Point| ((offset - turns).truncate() / chart.size()).length() < 1e-6;
        turns != Point::ZERO && near(d - a) && near(c - b)
    };
    (0..ends.len()).any(|i| ends[..i].iter().any(|&other| twins(ends[i], other)))
}
