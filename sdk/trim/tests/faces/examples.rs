use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

use perspect_sdk::{Geometry, Value};

use super::*;

const CYLINDER: Analytic = Analytic::Cylinder { radius: 2.0 };
const CONE: Analytic = Analytic::Cone { radius: 1.0, half_angle: FRAC_PI_4 };
const SPHERE: Analytic = Analytic::Sphere { radius: 2.0 };
const TORUS: Analytic = Analytic::Torus { major: 3.0, minor: 1.0 };

fn plate() -> Vec<Loop> {
    let hole = |x: f64, r: f64| vec![make::circle(p(x, 1.0, 0.0), -Point::Z, r, 2).unwrap()];
    let outer = polygon(&[p(0.0, 0.0, 0.0), p(5.0, 0.0, 0.0), p(5.0, 2.0, 0.0), p(0.0, 2.0, 0.0)]);
    vec![hole(1.0, 0.5), outer, hole(3.0, 0.9)]
}

/// Anticlockwise round the part of the cylinder between two angles and two heights.
fn window([from, to]: [f64; 2], [low, high]: [f64; 2]) -> Loop {
    let at = |angle: f64, z: f64| p(2.0, 0.0, z).rotate_z(angle);
    vec![
        parallel(2.0, low, from, to),
        make::line(at(to, low), at(to, high)),
        parallel(2.0, high, to, from),
        make::line(at(from, high), at(from, low)),
    ]
}

#[test]
fn a_plate_with_holes() {
    check(Analytic::Plane, &plate(), 10.0 - PI * (0.25 + 0.81));
}

#[test]
fn loops_on_a_plane_may_run_either_way() {
    let loops: Vec<_> = plate().iter().map(backwards).collect();
    check(Analytic::Plane, &loops, 10.0 - PI * (0.25 + 0.81));
}

#[test]
fn a_band_with_its_seam_given_twice() {
    for start in [0.0, 1.0, PI] {
        check(CYLINDER, &[window([start, start + TAU], [0.0, 3.0])], 12.0 * PI);
    }
}

#[test]
fn a_band_between_two_circles() {
    for (a, b) in [(0.0, 0.0), (1.0, 4.0)] {
        let loops = [vec![parallel(2.0, 3.0, a + TAU, a)], vec![parallel(2.0, 0.0, b, b + TAU)]];
        check(CYLINDER, &loops, 12.0 * PI);
    }
}

#[test]
fn a_band_with_a_slanting_end() {
    let ellipse = make::arc(Point::Z * 3.0, p(2.0, 0.0, 1.0), p(0.0, 2.0, 0.5), 0.3 + TAU, 0.3);
    check(CYLINDER, &[vec![parallel(2.0, 0.0, 0.0, TAU)], vec![ellipse]], 12.0 * PI);
}

#[test]
fn a_band_whose_holes_block_every_straight_seam() {
    let mut loops = vec![vec![parallel(2.0, 0.0, 0.0, TAU)], vec![parallel(2.0, 3.0, TAU, 0.0)]];
    loops.push(backwards(&window([-2.0, 2.0], [0.5, 1.0])));
    loops.push(backwards(&window([1.0, 5.0], [2.0, 2.5])));
    loops.push(backwards(&window([-0.5, 0.5], [1.25, 1.75])));
    check(CYLINDER, &loops, 12.0 * PI - 4.0 - 4.0 - 1.0);
}

#[test]
fn half_a_cylinder_over_the_seam_with_a_hole() {
    let hole = backwards(&window([-0.5, 0.25], [1.0, 2.0]));
    check(CYLINDER, &[hole, window([-FRAC_PI_2, FRAC_PI_2], [0.0, 3.0])], 6.0 * PI - 1.5);
}

#[test]
fn a_strip_that_goes_round_more_than_once() {
    let at = |angle: f64, z: f64| p(2.0, 0.0, z).rotate_z(angle);
    let step = |angle: f64, a: f64, b: f64| make::line(at(angle, a), at(angle, b));
    let stair = vec![
        parallel(2.0, 0.0, 0.0, 5.0),
        step(5.0, 0.0, 2.0),
        parallel(2.0, 2.0, 5.0, 9.0),
        step(9.0, 2.0, 3.0),
        parallel(2.0, 3.0, 9.0, 4.0),
        step(4.0, 3.0, 1.0),
        parallel(2.0, 1.0, 4.0, 0.0),
        step(0.0, 1.0, 0.0),
    ];
    check(CYLINDER, &[stair], 2.0 * (5.0 + 1.0 + 5.0));
}

#[test]
fn a_cone_with_its_apex() {
    let (rim, apex) = (parallel(2.0, 1.0, 1.0 + TAU, 1.0), -Point::Z);
    let seam = make::line(apex, rim.point(0.0));
    let area = 4.0 * SQRT_2 * PI;
    check(CONE, &[vec![rim.clone()]], area);
    check(CONE, &[vec![rim.clone()], vec![make::line(apex, apex)]], area);
    check(CONE, &[vec![seam.clone(), rim, seam.reversed()]], area);
    let half = parallel(2.0, 1.0, 1.0, 1.0 - PI);
    check(CONE, &[vec![half.clone(), make::line(half.point(1.0), apex), seam]], area / 2.0);
}

#[test]
fn caps_of_a_sphere() {
    let rim = parallel(3_f64.sqrt(), 1.0, 0.5, 0.5 + TAU);
    check(SPHERE, &[vec![rim.clone()]], 4.0 * PI);
    check(SPHERE, &[vec![rim.reversed()]], 12.0 * PI);
}

#[test]
fn hemispheres_about_a_pole_and_through_both() {
    check(SPHERE, &[vec![parallel(2.0, 0.0, 0.0, TAU)]], 8.0 * PI);
    for (angle, start) in [(0.0, 0.0), (1.0, 0.3), (2.0, FRAC_PI_2)] {
        check(SPHERE, &[vec![meridian(angle, 0.0, 2.0, start, start + TAU)]], 8.0 * PI);
    }
}

#[test]
fn a_whole_sphere_with_no_loop_a_vertex_or_a_seam() {
    let seam = meridian(1.0, 0.0, 2.0, -FRAC_PI_2, FRAC_PI_2);
    check(SPHERE, &[], 16.0 * PI);
    check(SPHERE, &[vec![make::line(Point::Z * 2.0, Point::Z * 2.0)]], 16.0 * PI);
    check(SPHERE, &[vec![seam.reversed(), seam]], 16.0 * PI);
}

#[test]
fn an_eighth_of_a_sphere() {
    let sides = vec![
        parallel(2.0, 0.0, -1.0, FRAC_PI_2 - 1.0),
        meridian(FRAC_PI_2 - 1.0, 0.0, 2.0, 0.0, FRAC_PI_2),
        meridian(-1.0, 0.0, 2.0, FRAC_PI_2, 0.0),
    ];
    check(SPHERE, &[sides], 2.0 * PI);
}

/// Anticlockwise round the part of the torus between angles about the axis and about the tube.
pub fn tile([a, b]: [f64; 2], [c, d]: [f64; 2]) -> (Loop, f64) {
    let sides = vec![
        parallel(3.0 + c.cos(), c.sin(), a, b),
        meridian(b, 3.0, 1.0, c, d),
        parallel(3.0 + d.cos(), d.sin(), b, a),
        meridian(a, 3.0, 1.0, d, c),
    ];
    (sides, (b - a) * (3.0 * (d - c) + d.sin() - c.sin()))
}

#[test]
fn parts_of_a_torus() {
    let (quarter, area) = tile([-0.5, FRAC_PI_2 - 0.5], [0.0, TAU]);
    check(TORUS, &[vec![quarter[1].clone()], vec![quarter[3].clone()]], area);
    check(TORUS, &[quarter], area);
    for around in [[-1.0, 1.0], [2.0, 4.5]] {
        let (band, area) = tile([0.0, TAU], around);
        check(TORUS, &[vec![band[2].clone()], vec![band[0].clone()]], area);
    }
    let (whole, area) = tile([1.0, 1.0 + TAU], [1.0, 1.0 + TAU]);
    check(TORUS, &[whole], area);
    let (hole, missing) = tile([-0.5, 0.5], [-0.5, 0.5]);
    check(TORUS, &[backwards(&hole)], area - missing);
}

#[test]
fn the_faces_of_a_washer_enclose_its_volume() {
    let circle = |radius: f64, z: f64| vec![parallel(radius, z, 1.0, 1.0 + TAU)];
    let face = |shape, z: f64, loops: [Loop; 2], same| {
        let frame = DAffine3::from_translation(Point::Z * z);
        Face::on_analytic(shape, frame, &loops, same, TOLERANCE).unwrap().mesh(1e-4)
    };
    let wall = |r: f64, same| {
        face(Analytic::Cylinder { radius: r }, 0.0, [circle(r, 0.0), circle(r, 0.002)], same)
    };
    let end = |z: f64, same| face(Analytic::Plane, z, [circle(0.004, z), circle(0.01, z)], same);
    let meshes = vec![wall(0.01, true), wall(0.004, false), end(0.0, false), end(0.002, true)];
    assert_near(Geometry::from(meshes).volume(), PI * (1e-4 - 16e-6) * 0.002, 2e-3, "volume");
}

#[test]
fn loops_in_parameter_space_are_turned_and_closed() {
    let open = vec![make::polyline(&[p(0.0, 0.0, 0.0), p(0.0, 0.5, 0.0), p(0.5, 0.0, 0.0)])];
    let triangle = Face::new(whole(Analytic::Plane), vec![open.clone()]).unwrap();
    assert_near(triangle.area(), 40.5, 1e-12, "triangle");
    let rest = Face::new(whole(Analytic::Plane), vec![vec![], open]).unwrap();
    assert_near(rest.mesh(0.1).area(), 324.0 - 40.5, 1e-12, "the rest");
    let over =
        polygon(&[p(0.75, 0.0, 0.0), p(1.25, 0.0, 0.0), p(1.25, 0.5, 0.0), p(0.75, 0.5, 0.0)]);
    assert_near(Face::new(whole(CYLINDER), vec![over]).unwrap().area(), 10.0 * PI, 1e-8, "seam");
}

#[test]
fn a_feature_holds_the_face_and_is_projected_on_within_its_loops() {
    let face = Face::from_boundary(whole(Analytic::Plane), &plate(), true, TOLERANCE).unwrap();
    let feature = face.to_feature(1e-4, TOLERANCE);
    assert_eq!(feature.validate(), Ok(()));
    assert_eq!(Face::of(&feature), Some(face));
    let area = feature.get("knowledge.area").and_then(Value::as_f64).unwrap();
    assert_near(area, 10.0 - PI * 1.06, 1e-9, "area");
    for (from, to) in [
        (p(4.5, 1.0, 2.0), p(4.5, 1.0, 0.0)),
        (p(1.1, 1.0, 2.0), p(1.5, 1.0, 0.0)),
        (p(7.0, 3.0, 1.0), p(5.0, 2.0, 0.0)),
    ] {
        assert!(perspect_trim::project(&feature, from).unwrap().distance(to) < 1e-9, "{from}");
    }
    let cap = vec![parallel(2.0, 0.0, 0.0, TAU)];
    let cap = Face::from_boundary(whole(SPHERE), &[cap], true, TOLERANCE).unwrap();
    assert_eq!(cap.to_feature(0.1, TOLERANCE).get("knowledge.closed"), Some(&Value::Bool(false)));
    assert!(cap.closest(p(0.0, 1.0, -3.0)).distance(Point::Y * 2.0) < 1e-6);
}

#[test]
fn a_loop_with_a_seam_is_never_a_hole() {
    let (band, area) = tile([0.0, TAU], [0.0, FRAC_PI_2]);
    check(TORUS, &[backwards(&band)], area);
}

#[test]
fn seams_that_are_chained_out_of_order_still_show_which_side_the_face_is_on() {
    let (hole, missing) = tile([1.0, 2.0], [0.0, 1.0]);
    let (tube, out) = (meridian(0.0, 3.0, 1.0, 0.0, TAU), parallel(4.0, 0.0, 0.0, 1.0));
    for hole in [backwards(&hole), hole] {
        let edges = [vec![tube.clone(), tube.reversed(), out.clone()], hole, vec![out.reversed()]];
        check(TORUS, &[edges.concat()], 12.0 * PI * PI - missing);
    }
}
