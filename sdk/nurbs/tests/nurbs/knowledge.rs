use perspect_nurbs::{Curve, Surface, curve_feature, project, surface_feature};
use perspect_sdk::glam::DAffine3;
use perspect_sdk::{Feature, Mesh, Value};

use crate::*;

fn of_curve(curve: NurbsCurve) -> Feature {
    curve_feature(curve, 1e-3, 1e-4)
}

fn of_surface(surface: NurbsSurface) -> Feature {
    surface_feature(surface, Mesh::default(), 1e-4)
}

/// Compares attributes as they are shown, which is to a millionth.
#[track_caller]
fn check(feature: &Feature, component: &str, expected: &[(&str, &str)]) {
    for (name, value) in expected {
        let found = feature.get(&format!("{component}.{name}")).map(Value::to_string);
        assert_eq!(found.as_deref(), Some(*value), "{name}");
    }
}

#[test]
fn the_parametrisation_factor_falls_in_its_class() {
    let cases = [
        (0.9, "0.1", "uniform"),
        (0.8, "0.2", "uniform"),
        (0.6, "0.4", "nearly non-uniform"),
        (0.3, "0.7", "non-uniform"),
        (0.25, "0.75", "highly non-uniform"),
    ];
    for (slowest, factor, class) in cases {
        // The speed falls evenly from 2 to twice `slowest`.
        let line = of_curve(bezier(&[[0.0, 0.0], [1.0, 0.0], [1.0 + slowest, 0.0]]));
        let expected = [("parametrisation_factor", factor), ("parametrisation", class)];
        check(&line, "knowledge", &expected);
        assert_eq!(line.classes, ["Line", "Curve"]);
    }
}

#[test]
fn continuity_and_irregularities_are_found() {
    let mut spline = bezier(&[[0.0, 0.0], [1.0, 2.0], [2.0, -1.0], [3.0, 0.0]]).insert_knot(0.5, 1);
    let refined = spline.clone();
    spline.points[2].y += 1.0;
    let arc = make::arc(Point::ZERO, Point::X, Point::Y, 0.0, PI / 2.0);
    let tangent = make::join(&[arc.clone(), make::line(Point::Y, Point::Y - Point::X)]).unwrap();
    let cases = [
        (of_curve(refined), "smooth", "[]"),
        (of_curve(spline), "C2", "[]"),
        (of_curve(cusped()), "smooth", "[cusp]"),
        (of_curve(tangent), "G1", "[multiple-knots]"),
        (of_curve(make::polyline(&[Point::X, Point::Y, Point::Z])), "C0", "[corner]"),
        (of_curve(NurbsCurve { weights: vec![1.0, -0.5, 1.0], ..arc }), "smooth", "[bad-weights]"),
        (of_surface(sphere()), "C1", "[multiple-knots, pole, seam]"),
        (of_surface(cylinder(5)), "smooth", "[seam]"),
        (of_surface(make::extrude(&cusped(), Point::Z)), "smooth", "[cusp]"),
    ];
    for (feature, continuity, flaws) in cases {
        check(&feature, "knowledge", &[("continuity", continuity), ("irregularities", flaws)]);
    }
}

#[test]
fn analytic_shapes_are_recognised() {
    let (center, axis) = (("center", "[1, -2, 0.5]"), "[0.285714, 0.428571, 0.857143]");
    for degree in [2, 4, 5] {
        let circle = of_curve(make::circle(CENTER, AXIS, 2.0, degree).unwrap());
        check(&circle, "definition", &[center, ("normal", axis), ("radius", "2 m")]);
        check(&circle, "knowledge", &[("type", "Circle"), ("closed", "true")]);
        close(circle.get("knowledge.curvature").unwrap().as_f64().unwrap(), 0.5, 1e-9);
        let cylinder = of_surface(cylinder(degree));
        check(&cylinder, "definition", &[("origin", center.1), ("axis", axis), ("radius", "2 m")]);
        check(&cylinder, "knowledge", &[("type", "Cylinder"), ("closed", "false")]);
    }
    let sphere = of_surface(sphere());
    check(&sphere, "definition", &[center, ("radius", "2 m")]);
    check(&sphere, "knowledge", &[("type", "Sphere"), ("closed", "true")]);
    close(sphere.get("knowledge.min_curvature").unwrap().as_f64().unwrap(), 0.5, 1e-9);
    for torus in [torus(), torus().transposed()] {
        let expected = [center, ("major_radius", "3 m"), ("minor_radius", "1 m")];
        check(&of_surface(torus), "definition", &expected);
    }
    // atan(3 / 4)
    check(&of_surface(cone()), "definition", &[("half_angle", "0.643501 rad")]);
    let flat = make::extrude(&make::line(Point::ZERO, Point::X), Point::Y);
    check(&of_surface(flat), "definition", &[("normal", "[0, 0, 1]")]);
    assert_eq!(of_curve(make::arc(CENTER, ACROSS, AXIS, 1.0, -3.0)).classes, ["Arc", "Curve"]);
}

#[test]
fn shapes_that_are_nearly_analytic_are_not() {
    for size in [1.0, 1e-5] {
        let ellipse = make::arc(Point::ZERO, size * Point::X, size * 1.001 * Point::Y, 0.0, TAU);
        assert_eq!(of_surface(make::extrude(&ellipse, size * Point::Z)).classes, ["Surface"]);
        assert_eq!(of_curve(ellipse).classes, ["Curve"]);
    }
}

#[test]
fn closed_forms_agree_with_the_search_even_after_a_move() {
    let mut rng = Rng::with_seed(6);
    let arc = make::arc(CENTER, ACROSS, AXIS, 1.0, -3.0);
    let flat = make::extrude(&make::line(CENTER, CENTER + ACROSS), AXIS);
    let curves = [arc, make::line(CENTER, AXIS), make::circle(CENTER, AXIS, 2.0, 5).unwrap()];
    let surfaces = [sphere(), torus(), cylinder(5), cone(), flat];
    for mut feature in curves.map(of_curve).into_iter().chain(surfaces.map(of_surface)) {
        for i in 0..60 {
            if i == 50 {
                feature.geometry.transform(&DAffine3::from_translation(Point::X));
            }
            let p = CENTER + 2.0 * random_point(&mut rng);
            let searched = match feature.geometry.curves.first() {
                Some(curve) => curve.closest(p).1,
                None => feature.geometry.surfaces[0].closest(p).1,
            };
            near(project(&feature, p).unwrap(), searched, 1e-7);
        }
    }
    assert_eq!(project(&Feature::default(), CENTER), None);
}

#[test]
fn collapsed_geometry_has_no_shape_and_no_area() {
    let dot = make::line(CENTER, CENTER);
    let empty_domain = NurbsCurve { knots: vec![0.0; 4], ..dot.clone() };
    for curve in [dot, empty_domain] {
        assert_eq!(of_curve(curve.clone()).classes, ["Curve"]);
        let surface = make::extrude(&curve, Point::Z);
        let feature = surface_feature(surface.clone(), surface.mesh(1e-4), 1e-4);
        assert_eq!(feature.classes, ["Surface"]);
        close(surface.area(), 0.0, 1e-12);
    }
}
