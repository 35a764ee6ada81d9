//! Projection that chooses its algorithm from what a feature knows about itself.

use std::cell::OnceCell;

use perspect_sdk::{Feature, Geometry, NurbsCurve, NurbsSurface, Point, Value};

use crate::closest::{Grid, Piece, Samples, on_segment, pieces};
use crate::curve::extent;
use crate::knowledge::shape_of;
use crate::recognise::{self, Shape, radial};
use crate::{Curve, Surface};

/// Where a definition is checked against its NURBS, as shares of the domain. The feature may have
/// been moved or cut since the definition was written.
const CHECKS: [f64; 5] = [0.0, 0.19, 0.47, 0.83, 1.0];

/// A NURBS is exactly a shape if it strays from it by no more than this share of its size.
const EXACT: f64 = 1e-9;

/// The nearest point on a feature's curves, surfaces and points, if it has any.
///
/// For many points, make a [`Projector`].
pub fn project(feature: &Feature, p: Point) -> Option<Point> {
    Projector::new(feature).nearest(p).map(|(foot, _)| foot)
}

/// How a nearest point was found, from the most direct way to the most laborious.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    ClosedForm,
    Newton,
    Subdivision,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::ClosedForm => "closed-form",
            Self::Newton => "newton",
            Self::Subdivision => "subdivision",
        }
    }
}

/// Curves, surfaces and points, prepared for projecting onto. Trims are ignored.
pub struct Projector<'a> {
    targets: Vec<Target<'a>>,
}

enum Target<'a> {
    Point(Point),
    Whole(Shape),
    /// A cylinder or a cone between two circles, each a radius and a height along the axis.
    Band {
        origin: Point,
        axis: Point,
        rims: [[f64; 2]; 2],
    },
    /// Newton's method starts only from samples within `margin` of the nearest sample's distance.
    Smooth {
        curve: &'a NurbsCurve,
        samples: Samples,
        margin: f64,
    },
    Rough {
        curve: &'a NurbsCurve,
        samples: Samples,
        pieces: Vec<Piece>,
    },
    Patch {
        surface: &'a NurbsSurface,
        shape: Option<Shape>,
        grid: OnceCell<Grid>,
    },
}

impl<'a> Projector<'a> {
    /// A recognised shape has a closed form. A curve that is known to be regular and nearly uniform
    /// gets Newton's method, and any other the slower search of [`Curve::closest`].
    pub fn new(feature: &'a Feature) -> Self {
        let (geometry, shape) = (&feature.geometry, shape_of(feature));
        let on_curve = |curve| {
            if let Some(shape) = shape.filter(|shape| shape.is_curve(curve)) {
                return Target::Whole(shape);
            }
            let samples = Samples::of(curve);
            if geometry.curves.len() == 1 && is_regular(feature) {
                // At a nearly even speed, the curve cannot wander far between two samples.
                Target::Smooth { curve, margin: 2.0 * samples.longest_chord(), samples }
            } else {
                Target::Rough { curve, samples, pieces: pieces(curve) }
            }
        };
        let closed = geometry.surfaces.len() == 1
            && feature.get("knowledge.closed") == Some(&Value::Bool(true));
        let on_surface = |surface| match shape.filter(|shape| shape.holds(surface)) {
            Some(shape) if closed => Target::Whole(shape),
            shape => (shape.and_then(|shape| band(shape, surface))).unwrap_or(Target::Patch {
                surface,
                shape,
                grid: OnceCell::new(),
            }),
        };
        Self::with(geometry, on_curve, on_surface)
    }

    /// Knows nothing but the NURBS: Newton's method from each sample that is nearer than its
    /// neighbours. Near a cusp it may settle on a point that is not the nearest.
    pub fn without_knowledge(geometry: &'a Geometry) -> Self {
        Self::with(
            geometry,
            |curve| Target::Smooth { curve, samples: Samples::of(curve), margin: f64::INFINITY },
            |surface| Target::Patch { surface, shape: None, grid: OnceCell::new() },
        )
    }

    /// The nearest point, unless there is nothing to project onto.
    pub fn nearest(&self, p: Point) -> Option<(Point, Method)> {
        (self.targets.iter().map(|target| target.nearest(p)))
            .min_by(|a, b| a.0.distance(p).total_cmp(&b.0.distance(p)))
    }

    fn with(
        geometry: &'a Geometry,
        on_curve: impl Fn(&'a NurbsCurve) -> Target<'a>,
        on_surface: impl Fn(&'a NurbsSurface) -> Target<'a>,
    ) -> Self {
        let targets = (geometry.curves.iter().map(on_curve))
            .chain(geometry.surfaces.iter().map(on_surface))
            .chain(geometry.points.iter().copied().map(Target::Point));
        Self { targets: targets.collect() }
    }
}

impl Target<'_> {
    fn nearest(&self, p: Point) -> (Point, Method) {
        match self {
            Self::Point(point) => (*point, Method::ClosedForm),
            Self::Whole(shape) => (shape.foot(p), Method::ClosedForm),
            &Self::Band { origin, axis, rims } => {
                let out = radial(p - origin, axis);
                let side = rims.map(|[radius, height]| origin + out * radius + axis * height);
                (on_segment(side, p), Method::ClosedForm)
            }
            Self::Smooth { curve, samples, margin } => {
                (samples.newton(curve, p, *margin).1, Method::Newton)
            }
            Self::Rough { curve, samples, pieces } => {
                (samples.subdivision(curve, pieces, p).1, Method::Subdivision)
            }
            Self::Patch { surface, shape, grid } => {
                match shape.map(|shape| shape.foot(p)).filter(|&foot| covers(surface, foot)) {
                    Some(foot) => (foot, Method::ClosedForm),
                    None => {
                        let grid = grid.get_or_init(|| Grid::of(surface));
                        (grid.newton(surface, p).1, Method::Newton)
                    }
                }
            }
        }
    }
}

impl Shape {
    /// What one of a feature's curves is exactly: as its `definition` says, or else as recognised.
    pub fn of_curve(feature: &Feature, curve: &NurbsCurve) -> Option<Self> {
        (shape_of(feature).filter(|shape| shape.is_curve(curve)))
            .or_else(|| recognise::curve(curve, EXACT * extent(&curve.points)))
    }

    /// What one of a feature's surfaces is exactly a part of, found as in [`Self::of_curve`].
    pub fn of_surface(feature: &Feature, surface: &NurbsSurface) -> Option<Self> {
        (shape_of(feature).filter(|shape| shape.holds(surface)))
            .or_else(|| recognise::surface(surface, EXACT * extent(&surface.points)))
    }

    fn is_curve(&self, curve: &NurbsCurve) -> bool {
        let [a, b] = curve.domain();
        let points = CHECKS.map(|share| curve.point(a + share * (b - a)));
        let tolerance = EXACT * extent(&points);
        let near = |a: Point, b: Point| a.distance(b) <= tolerance;
        let whole = match *self {
            Self::Line { start, end } | Self::Arc { start, end, .. } => {
                near(start, points[0]) && near(end, points[4])
            }
            Self::Circle { .. } => near(points[0], points[4]),
            _ => false,
        };
        whole && self.fits(&points, tolerance)
    }

    fn holds(&self, surface: &NurbsSurface) -> bool {
        let [[u0, u1], [v0, v1]] = surface.domain();
        let points: [Point; 10] = std::array::from_fn(|i| {
            surface.point(u0 + CHECKS[i % 5] * (u1 - u0), v0 + CHECKS[(i + i / 5) % 5] * (v1 - v0))
        });
        self.fits(&points, EXACT * extent(&points))
    }
}

fn is_regular(feature: &Feature) -> bool {
    let factor = feature.get("knowledge.parametrisation_factor").and_then(Value::as_f64);
    let harmless = |flaw: &Value| matches!(flaw.as_str(), Some("seam" | "multiple-knots"));
    let flaws = feature.get("knowledge.irregularities");
    factor.is_some_and(|factor| factor <= 0.4)
        && matches!(flaws, Some(Value::List(flaws)) if flaws.iter().all(harmless))
}

/// Whether a point of the unbounded shape is on the part of it that the surface covers.
fn covers(surface: &NurbsSurface, foot: Point) -> bool {
    let guess = surface.domain().map(|[a, b]| a + CHECKS[2] * (b - a));
    surface.closest_from(foot, guess).1.distance(foot) <= EXACT * extent(&surface.points)
}

/// The surface as a band, if two of its edges go right round the axis and the rest lies between.
fn band<'a>(shape: Shape, surface: &NurbsSurface) -> Option<Target<'a>> {
    let (Shape::Cylinder { origin, axis, .. } | Shape::Cone { apex: origin, axis, .. }) = shape
    else {
        return None;
    };
    let (tolerance, [us, vs]) = (EXACT * extent(&surface.points), surface.domain());
    let height = |point: &Point| axis.dot(point - origin);
    let rim = |edge: NurbsCurve| {
        let start = edge.point(edge.domain()[0]);
        let level = edge.points.iter().all(|p| (height(p) - height(&start)).abs() <= tolerance);
        let radius = (start - origin).reject_from_normalized(axis).length();
        (level && edge.is_closed(tolerance)).then_some([radius, height(&start)])
    };
    let across = |[a, b]: [NurbsCurve; 2]| Some([rim(a)?, rim(b)?]);
    let rims =
        across(vs.map(|v| surface.iso_v(v))).or_else(|| across(us.map(|u| surface.iso_u(u))))?;
    let between = rims[0][1].min(rims[1][1]) - tolerance..=rims[0][1].max(rims[1][1]) + tolerance;
    (surface.points.iter().all(|point| between.contains(&height(point)))).then_some(Target::Band {
        origin,
        axis,
        rims,
    })
}
