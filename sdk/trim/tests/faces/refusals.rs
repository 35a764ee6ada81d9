use super::*;

#[track_caller]
fn refuses(shape: Analytic, loops: &[Loop], cause: &str) {
    let error = Face::on_analytic(shape, DAffine3::IDENTITY, loops, true, TOLERANCE).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
}

#[test]
fn boundaries_that_make_no_face_are_refused_with_the_cause() {
    let circle = |z: f64| vec![parallel(1.0, z, 0.0, TAU)];
    let cylinder = Analytic::Cylinder { radius: 1.0 };
    refuses(Analytic::Plane, &[], "needs a boundary");
    refuses(Analytic::Plane, &[circle(1.0)], "1.000e0 m off the surface");
    refuses(Analytic::Plane, &[vec![parallel(1.0, 0.0, 0.0, 3.0)]], "gap");
    refuses(Analytic::Plane, &[polygon(&[Point::ZERO, Point::X])], "encloses no part");
    refuses(Analytic::Plane, &[vec![make::line(Point::X, Point::NAN)]], "not valid");
    let beside = moved(&[circle(0.0)], &DAffine3::from_translation(Point::X * 5.0));
    refuses(Analytic::Plane, &[circle(0.0), beside[0].clone()], "hole lies outside");
    refuses(cylinder, &[circle(0.0)], "without an end");
    refuses(cylinder, &[circle(0.0), circle(1.0), circle(2.0)], "no single band");
    refuses(Analytic::Sphere { radius: f64::NAN }, &[], "out of range");
    refuses(Analytic::Cone { radius: 1.0, half_angle: 2.0 }, &[circle(0.0)], "out of range");
}

#[test]
fn loops_that_cross_or_nest_are_found() {
    let circle = |x: f64, r: f64| vec![make::circle(Point::X * x, Point::Z, r, 2).unwrap()];
    let sound = |holes: &[Loop]| {
        let loops = [&[circle(0.0, 5.0)], holes].concat();
        let face = Face::from_boundary(whole(Analytic::Plane), &loops, true, TOLERANCE);
        face.unwrap().check_loops().is_ok()
    };
    assert!(sound(&[circle(-1.01, 1.0), circle(1.0, 1.0)]));
    assert!(!sound(&[circle(-0.9, 1.0), circle(1.0, 1.0)]));
    assert!(!sound(&[circle(4.5, 1.0)]));
    assert!(!sound(&[circle(0.0, 2.0), circle(0.0, 1.0)]));
    assert!(!sound(&[circle(0.0, 2.0), circle(0.0, 2.0)]));
}
