//! Features that hold a NURBS, its tessellation, and what is known about it.

use std::collections::BTreeMap;

use perspect_sdk::units::Dimension;
use perspect_sdk::{Component, Feature, Mesh, NurbsCurve, NurbsSurface, Point, Value};

use crate::recognise::{self, Shape};
use crate::survey::{self, Continuity, Survey};
use crate::{Curve, Surface};

/// A feature of class `Curve` with the curve and its chords.
///
/// Its component `knowledge` holds:
///
/// | attribute | value |
/// | --- | --- |
/// | `type` | the feature's first class |
/// | `parametrisation_factor` | (Dmax - Dmin) / Dmax, of the first derivative's size |
/// | `parametrisation` | `uniform` up to 0.2, `nearly non-uniform` to 0.4, `non-uniform` to 0.7, then `highly non-uniform` |
/// | `continuity` | at the roughest inner knot: `broken`, `C0`, `G1`, `C1`, `C2` ... or `smooth` |
/// | `irregularities` | any of `bad-weights`, `corner`, `cusp`, `gap`, `multiple-knots`, `pole`, `seam`, `stationary-point` |
/// | `curvature`, `min_curvature` | the greatest and the least among samples |
/// | `length`, `closed` | |
///
/// If it is a `Line` (`start`, `end`), a `Circle` (`center`, `normal`, `radius`) or an `Arc` (all
/// five) within `tolerance`, that class comes first and the component `definition` holds the data.
pub fn curve_feature(curve: NurbsCurve, deflection: f64, tolerance: f64) -> Feature {
    let length = ("length", Value::quantity(curve.length(), Dimension::LENGTH));
    let shape = recognise::curve(&curve, tolerance);
    let mut feature = described("Curve", shape, survey::curve(&curve, tolerance), length);
    feature.geometry.lines.push(curve.polyline(deflection));
    feature.geometry.curves.push(curve);
    feature
}

/// A feature of class `Surface` with the surface and `mesh`, and the knowledge that
/// [`curve_feature`] lists, with `area` for `length`. It is `closed` if it has no free edge.
///
/// It may be a `Plane` (`origin`, `normal`), a `Cylinder` (`origin`, `axis`, `radius`), a `Cone`
/// (`apex`, `axis`, `half_angle`), a `Sphere` (`center`, `radius`) or a `Torus` (`center`, `axis`,
/// `major_radius`, `minor_radius`). A torus is found only if its iso-curves are its circles.
pub fn surface_feature(surface: NurbsSurface, mesh: Mesh, tolerance: f64) -> Feature {
    let area = ("area", Value::quantity(surface.area(), Dimension::AREA));
    let shape = recognise::surface(&surface, tolerance);
    let mut feature = described("Surface", shape, survey::surface(&surface, tolerance), area);
    feature.geometry.meshes.push(mesh);
    feature.geometry.surfaces.push(NurbsSurface { trims: Vec::new(), ..surface });
    feature
}

/// The shape that a feature's first class and its `definition` describe.
pub(crate) fn shape_of(feature: &Feature) -> Option<Shape> {
    let definition = &feature.components.get("definition")?.attributes;
    let number = |name: &str| definition.get(name)?.as_f64();
    let point = |name: &str| match definition.get(name)? {
        Value::List(items) if items.len() == 3 => {
            Some(Point::new(items[0].as_f64()?, items[1].as_f64()?, items[2].as_f64()?))
        }
        _ => None,
    };
    let unit = |name: &str| point(name)?.try_normalize();
    let (center, normal, radius) = (point("center"), unit("normal"), number("radius"));
    let (start, end, origin, axis) = (point("start"), point("end"), point("origin"), unit("axis"));
    Some(match feature.classes.first()?.as_str() {
        "Line" => Shape::Line { start: start?, end: end? },
        "Circle" => Shape::Circle { center: center?, normal: normal?, radius: radius? },
        "Arc" => {
            let (start, end) = (start?, end?);
            Shape::Arc { center: center?, normal: normal?, radius: radius?, start, end }
        }
        "Plane" => Shape::Plane { origin: origin?, normal: normal? },
        "Cylinder" => Shape::Cylinder { origin: origin?, axis: axis?, radius: radius? },
        "Cone" => Shape::Cone { apex: point("apex")?, axis: axis?, angle: number("half_angle")? },
        "Sphere" => Shape::Sphere { center: center?, radius: radius? },
        "Torus" => Shape::Torus {
            center: center?,
            axis: axis?,
            major_radius: number("major_radius")?,
            minor_radius: number("minor_radius")?,
        },
        _ => return None,
    })
}

type Attribute = (&'static str, Value);

fn described(kind: &str, shape: Option<Shape>, survey: Survey, measure: Attribute) -> Feature {
    let mut feature = Feature::default();
    if let Some((class, data)) = shape.map(definition) {
        feature.classes.push(class.into());
        feature.components.insert("definition".into(), component(data));
    }
    feature.classes.push(kind.into());
    // The margin keeps a factor that is on a limit from passing it by rounding.
    let parametrisation = match survey.factor - 1e-12 {
        ..=0.2 => "uniform",
        ..=0.4 => "nearly non-uniform",
        ..=0.7 => "non-uniform",
        _ => "highly non-uniform",
    };
    let continuity = match survey.continuity {
        Continuity::Broken => "broken".into(),
        Continuity::Position => "C0".into(),
        Continuity::Tangent => "G1".into(),
        Continuity::Derivatives(order) => format!("C{order}"),
        Continuity::Smooth => "smooth".into(),
    };
    let [least, most] =
        survey.curvature.map(|k| Value::quantity(k, Dimension::mechanical(-1, 0, 0)));
    let knowledge = component(vec![
        ("type", feature.classes[0].as_str().into()),
        ("parametrisation_factor", survey.factor.into()),
        ("parametrisation", parametrisation.into()),
        ("continuity", continuity.into()),
        ("irregularities", Vec::from_iter(survey.irregularities).into()),
        ("curvature", most),
        ("min_curvature", least),
        ("closed", survey.closed.into()),
        measure,
    ]);
    feature.components.insert("knowledge".into(), knowledge);
    feature
}

fn definition(shape: Shape) -> (&'static str, Vec<Attribute>) {
    // Adding zero turns -0 into 0.
    let point = |name, p: Point| (name, Value::from((p + 0.0).to_array().to_vec()));
    let length = |name, metres| (name, Value::quantity(metres, Dimension::LENGTH));
    let circle = |center, normal, radius| {
        vec![point("center", center), point("normal", normal), length("radius", radius)]
    };
    let ends = |start, end| vec![point("start", start), point("end", end)];
    match shape {
        Shape::Line { start, end } => ("Line", ends(start, end)),
        Shape::Circle { center, normal, radius } => ("Circle", circle(center, normal, radius)),
        Shape::Arc { center, normal, radius, start, end } => {
            ("Arc", [circle(center, normal, radius), ends(start, end)].concat())
        }
        Shape::Plane { origin, normal } => {
            ("Plane", vec![point("origin", origin), point("normal", normal)])
        }
        Shape::Cylinder { origin, axis, radius } => {
            let radius = length("radius", radius);
            ("Cylinder", vec![point("origin", origin), point("axis", axis), radius])
        }
        Shape::Cone { apex, axis, angle } => {
            let angle = ("half_angle", Value::quantity(angle, Dimension::ANGLE));
            ("Cone", vec![point("apex", apex), point("axis", axis), angle])
        }
        Shape::Sphere { center, radius } => {
            ("Sphere", vec![point("center", center), length("radius", radius)])
        }
        Shape::Torus { center, axis, major_radius, minor_radius } => {
            let major = length("major_radius", major_radius);
            let minor = length("minor_radius", minor_radius);
            ("Torus", vec![point("center", center), point("axis", axis), major, minor])
        }
    }
}

fn component(attributes: Vec<Attribute>) -> Component {
    let attributes: BTreeMap<_, _> =
        attributes.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
    Component { attributes, ..Component::default() }
}
