//! A face, and how a feature holds it.

use perspect_nurbs::{Surface, surface_feature};
use perspect_sdk::glam::DAffine3;
use perspect_sdk::{Area, Feature, Geometry, NurbsCurve, NurbsSurface, Point, Result, bail};

use crate::chart::Chart;
use crate::ring;

/// The part of a surface within some loops. Its outside is the surface's normal.
#[derive(Debug, Clone, PartialEq)]
pub struct Face {
    /// Without its trims.
    pub surface: NurbsSurface,
    /// As [`NurbsSurface::trims`].
    pub loops: Vec<Vec<NurbsCurve>>,
}

impl From<NurbsSurface> for Face {
    fn from(mut surface: NurbsSurface) -> Self {
        let mut loops = std::mem::take(&mut surface.trims);
        loops.retain(|curves| !curves.is_empty());
        Self { surface, loops }
    }
}

impl Face {
    /// Orients loops in parameter space, the outer first, and closes their gaps with lines.
    /// An empty outer loop stands for the whole domain. Loops may run on past a seam.
    pub fn new(surface: NurbsSurface, uv_loops: Vec<Vec<NurbsCurve>>) -> Result<Self> {
        let surface = Self::from(surface).surface;
        check(&surface, &uv_loops)?;
        if uv_loops.iter().all(Vec::is_empty) {
            return Ok(Self { surface, loops: Vec::new() });
        }
        let chart = Chart::new(&surface);
        let mut loops = Vec::new();
        for (i, curves) in uv_loops.into_iter().enumerate() {
            if curves.is_empty() {
                loops.extend((i == 0).then(|| ring::rectangle(chart.domain)));
                continue;
            }
            let curves = ring::closed(&curves, chart.size());
            let area = ring::area(&curves);
            if area.abs() <= 1e-14 * chart.size().x * chart.size().y {
                bail!("trimming loop {} encloses nothing", i + 1);
            }
            loops.push(if (area > 0.0) == (i == 0) { curves } else { ring::reversed(&curves) });
        }
        chart.face(loops, false)
    }

    /// The face that a feature holds, if it has exactly one surface.
    pub fn of(feature: &Feature) -> Option<Self> {
        let [surface] = feature.geometry.surfaces.as_slice() else { return None };
        Some(Self::from(surface.clone()))
    }

    /// What [`surface_feature`] makes, with the trims, and the trimmed mesh and area.
    pub fn to_feature(&self, deflection: f64, tolerance: f64) -> Feature {
        let area = self.area();
        let mesh = self.mesh_of_area(deflection, area);
        let mut feature = surface_feature(self.surface.clone(), mesh, tolerance);
        let whole = feature.get("knowledge.area").and_then(|whole| whole.as_f64());
        if !self.loops.is_empty() && whole.is_none_or(|whole| area < whole * (1.0 - 1e-6)) {
            feature.set("knowledge.closed", false);
        }
        feature.set("knowledge.area", Area(area));
        feature.geometry.surfaces[0].trims.clone_from(&self.loops);
        feature
    }

    /// The face moved. Under a mirror, its outside is the image of its outside.
    pub fn transformed(&self, by: &DAffine3) -> Self {
        let mut face = self.clone();
        face.surface.points.iter_mut().for_each(|point| *point = by.transform_point3(*point));
        if by.matrix3.determinant() < 0.0 { face.reversed() } else { face }
    }

    /// The same points, with the other side outside.
    pub fn reversed(&self) -> Self {
        let [[u0, u1], _] = self.surface.domain();
        let mirror = |p: Point| p.with_x(u0 + (u1 - p.x));
        let loops = self.loops.iter().map(|curves| ring::reversed(&ring::mapped(curves, mirror)));
        Self { surface: self.surface.reversed_u(), loops: loops.collect() }
    }

    /// The loops, or the edge of the domain if there are none.
    pub fn outline(&self) -> Vec<Vec<NurbsCurve>> {
        if self.loops.is_empty() {
            vec![ring::rectangle(self.surface.domain())]
        } else {
            self.loops.clone()
        }
    }
}

/// Refuses numbers that no algorithm here could make sense of.
pub(crate) fn check(surface: &NurbsSurface, loops: &[Vec<NurbsCurve>]) -> Result<()> {
    check_curves(loops)?;
    let geometry = Geometry { surfaces: vec![surface.clone()], ..Geometry::default() };
    if let Err(cause) = (Feature { geometry, ..Feature::default() }).validate() {
        bail!("the surface is not valid: {cause}");
    }
    if surface.domain().iter().any(|&[a, b]| !(a < b && (b - a).is_finite())) {
        bail!("the surface's range of parameters is empty");
    }
    if !in_range(&surface.points, &surface.weights) {
        bail!("the surface has a coordinate or a weight that is out of range");
    }
    Ok(())
}

pub(crate) fn check_curves(loops: &[Vec<NurbsCurve>]) -> Result<()> {
    for (i, curves) in loops.iter().enumerate() {
        let geometry = Geometry { curves: curves.clone(), ..Geometry::default() };
        if let Err(cause) = (Feature { geometry, ..Feature::default() }).validate() {
            bail!("loop {} is not valid: {cause}", i + 1);
        }
        if !curves.iter().all(|curve| curve.degree > 0 && in_range(&curve.points, &curve.weights)) {
            bail!("loop {} has a degree, a coordinate or a weight that is out of range", i + 1);
        }
    }
    Ok(())
}

fn in_range(points: &[Point], weights: &[f64]) -> bool {
    points.iter().all(|point| point.abs().max_element() < 1e15)
        && weights.iter().all(|weight| (1e-15..1e15).contains(weight))
}
