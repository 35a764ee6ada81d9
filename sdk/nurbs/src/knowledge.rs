//! Features that hold a NURBS.

use perspect_sdk::{Feature, Mesh, NurbsCurve, NurbsSurface, Point};

use crate::{Curve, Surface};

pub fn curve_feature(curve: NurbsCurve, deflection: f64, _tolerance: f64) -> Feature {
    let mut feature = Feature { classes: vec!["Curve".into()], ..Feature::default() };
    feature.geometry.lines.push(curve.polyline(deflection));
    feature.geometry.curves.push(curve);
    feature
}

pub fn surface_feature(surface: NurbsSurface, mesh: Mesh, _tolerance: f64) -> Feature {
    let mut feature = Feature { classes: vec!["Surface".into()], ..Feature::default() };
    feature.geometry.meshes.push(mesh);
    feature.geometry.surfaces.push(surface);
    feature
}

pub fn project(feature: &Feature, p: Point) -> Option<Point> {
    let curves = feature.geometry.curves.iter().map(|curve| curve.closest(p).1);
    let surfaces = feature.geometry.surfaces.iter().map(|surface| surface.closest(p).1);
    curves.chain(surfaces).min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
}
